"""Put the reader's questions to the visitor."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import streamlit as st

from survband_app.web.escaping import escape_markdown
from survband_app.web.screens.data.file_choices import Upload, Uploads
from survband_core.messages import Question, Refusal
from survband_core.reading import NONE

DECIMALS = {".": "Point, as in 1,234.5", ",": "Comma, as in 1.234,5"}
DATE_ORDERS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}
_SPELLINGS = {"decimal": DECIMALS, "date_order": DATE_ORDERS, "sheet": {}}
_TITLES: dict[str, Callable[[Any], str]] = {
    "skip_invalid": lambda _: "Leave these rows out",
    "label": lambda _: "They are different people",
    "start": "Count from {}".format,
    "keep": lambda keep: "Keep {} = {}".format(*next(iter(keep.items()))),
}
_MOST_BUTTONS = 8


def ask(refusal: Refusal, uploads: Uploads, upload: Upload) -> None:
    """Show what stands in the way, with a button for each answer that one click can give."""
    if not isinstance(refusal, Question):
        st.error(escape_markdown(refusal))
        return
    st.warning(escape_markdown(refusal.text))
    with st.container(horizontal=True):
        for place, (title, answer) in enumerate(_answers(refusal, uploads, upload)):
            key = f"data_answer_{id(upload)}_{place}"
            st.button(escape_markdown(title), on_click=answer, key=key)


def _answers(
    question: Question, uploads: Uploads, upload: Upload
) -> Iterator[tuple[str, Callable[[], None]]]:
    values: Any
    for option, values in question.answers.items():
        for value in values:
            if option in _SPELLINGS:
                title = _SPELLINGS[option].get(value, value)
                yield title, partial(uploads.respell, upload, **{option: value})
            elif option in _TITLES and uploads.choices and len(values) <= _MOST_BUTTONS:
                choice = {option: NONE if value is False else value}
                yield _TITLES[option](value), partial(uploads.choices.choose, **choice)
