"""Put the reader's questions to the visitor."""

from functools import partial

import streamlit as st

from survband_app.data_page.draft import Desk, Upload
from survband_app.text import escape_markdown
from survband_core.data.messages import Question, Refusal
from survband_core.data.roles import NONE

DECIMALS = {".": "Point, as in 1,234.5", ",": "Comma, as in 1.234,5"}
DATE_ORDERS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}
_SPELLINGS = {"decimal": DECIMALS, "date_order": DATE_ORDERS, "sheet": {}}


def ask(refusal: Refusal, desk: Desk, upload: Upload) -> None:
    """Show what stands in the way, with a button for each answer that the form does not take."""
    if not isinstance(refusal, Question):
        st.error(escape_markdown(refusal))
        return
    st.warning(escape_markdown(refusal.text))
    buttons = []
    for option, values in refusal.answers.items():
        for value in values:
            if option in _SPELLINGS:
                title = _SPELLINGS[option].get(str(value), value)
                buttons.append((title, partial(desk.respell, upload, **{option: value})))
            elif option == "skip_invalid" and desk.draft:
                buttons.append(
                    ("Leave these rows out", partial(desk.draft.choose, skip_invalid=True))
                )
            elif option == "label" and desk.draft:
                buttons.append(
                    ("They are different people", partial(desk.draft.choose, label=NONE))
                )
            elif option == "start" and desk.draft:
                buttons.append((f"Count from {value}", partial(desk.draft.choose, start=value)))
    with st.container(horizontal=True):
        for place, (title, answer) in enumerate(buttons):
            st.button(
                escape_markdown(title), on_click=answer, key=f"data_answer_{id(upload)}_{place}"
            )
