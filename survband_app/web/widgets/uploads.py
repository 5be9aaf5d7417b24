"""A box for a file that is handed over once, and then kept by whoever asked for it."""

from collections.abc import Callable

import streamlit as st

from survband_app.web.mode import samples_only
from survband_app.web.visitor import note_entry
from survband_core.reading import file_sizes


def upload_box(
    label: str, name: str, receive: Callable[[str, bytes], object], help: str | None = None
) -> None:
    """``receive`` is given the file's name and content before the page is drawn again."""
    if samples_only():
        st.info("This server offers the sample data only, so uploads are off.")
        return
    counter = f"{name}_uploads"
    key = f"{name}_{st.session_state.setdefault(counter, 0)}"

    def take() -> None:
        if file := st.session_state[key]:
            # A new key empties the box.
            st.session_state[counter] += 1
            note_entry()
            with st.spinner("Reading the file"):
                receive(file.name, file.getvalue())

    megabytes = file_sizes.MAX_FILE_BYTES // file_sizes.MEGABYTE
    st.file_uploader(label, key=key, on_change=take, max_upload_size=megabytes, help=help)
