"""A button that hands over a file, which is made only when it is asked for."""

import mimetypes
from collections.abc import Callable
from typing import Literal

import streamlit as st


def download_button(
    label: str,
    name: str,
    make: Callable[[], bytes],
    emphasis: Literal["primary", "secondary"] = "secondary",
) -> None:
    st.download_button(
        label,
        make,
        file_name=name,
        mime=mimetypes.guess_type(name)[0] or "application/octet-stream",
        on_click="ignore",
        type=emphasis,
        icon=":material/download:",
    )
