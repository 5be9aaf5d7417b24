"""A box for a covariate that is a date, which the forest takes as a year with a fraction."""

import datetime
from collections.abc import Callable
from typing import Any

import streamlit as st

from survband_app.study import Value
from survband_app.web.visitor import bound
from survband_core.cohort import as_date, as_years

# Streamlit's own limits are ten years either side of today.
_EARLIEST, _LATEST = datetime.date(1800, 1, 1), datetime.date(2200, 12, 31)


def date_box(
    label: str, key: str, years: Value, store: Callable[[Value], object], **options: Any
) -> None:
    day = as_date(years) if isinstance(years, float) else None
    st.date_input(
        label,
        value=None,
        min_value=min(_EARLIEST, day or _EARLIEST),
        max_value=max(_LATEST, day or _LATEST),
        format="YYYY-MM-DD",
        **options,
        **bound(key, day, lambda chosen: store(chosen and float(as_years(chosen)))),
    )
