"""The reading in words and as a curve, and the rows that could not be used."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from survband_app.files import csv_bytes
from survband_app.study.wording import Naming, Terms, at_landmark, outcome_counts, rows_in_words
from survband_app.web.charts import kaplan_meier_figure, show_chart
from survband_app.web.escaping import escape_markdown, escape_plotly
from survband_app.web.screens.data.account import understood
from survband_app.web.screens.data.covariates import MOST_DESCRIBED
from survband_app.web.screens.data.rows import show_rows
from survband_app.web.visitor import names_for
from survband_app.web.widgets import download_button, naming_button, notes
from survband_core.cohort import Cohort
from survband_core.messages import counted
from survband_core.reading import Interpretation, Patients, Table

_LISTED_ROWS, _LISTED_COLUMNS = 1_000, 50
_SMALL = 150


def _curve(y: np.ndarray, terms: Terms, entry: np.ndarray | None = None) -> None:
    figure = kaplan_meier_figure(y, terms, entry)
    name = "Aalen–Johansen curves" if terms.causes else "Kaplan–Meier curve"
    show_chart(figure, key="data_curve", description=f"The {name} of all patients")


def at_a_glance(reading: Interpretation, left_out: str = "") -> None:
    """The counts, two rows in words and a small curve, in any of which a misreading shows."""
    cohort, (size, rule) = reading.cohort, understood(reading)
    words, chart = st.columns([5, 2])
    with words, st.container(gap="xsmall"):
        st.markdown(f"**{escape_markdown(size)}** {escape_markdown(rule)}")
        st.markdown(escape_markdown(rows_in_words(reading)))
        if left_out:
            st.markdown(escape_markdown(left_out))
    terms = Terms.of(cohort)
    figure = kaplan_meier_figure(cohort.y, terms, cohort.entry)
    figure.update_layout(height=_SMALL + 30 * bool(terms.causes), margin={"t": 12, "b": 0})
    title = "Have had it" if terms.causes else terms.event().survival
    figure.update_yaxes(
        title_text=escape_plotly(title if len(title) < 15 else "Event-free"), dtick=0.5
    )
    with chart:
        show_chart(
            figure, "data_glance", "The curve of all patients, as they were read", zoom=False
        )


def outcome_curve(patients: Patients, causes: tuple[str, ...]) -> None:
    st.markdown(
        f"**All {counted(len(patients.y), 'patient')}.** Is this the curve that you expect?"
    )
    numbered = tuple(f"cause {code}" for code in range(1, int(patients.y["event"].max()) + 1))
    causes = causes or (numbered if numbered[1:] else ())
    _curve(patients.y, Terms(patients.time_unit, None, causes, patients.by_age), patients.entered)


def unusable_rows(table: Table, patients: Patients) -> None:
    if not patients.unusable:
        return
    numbers = list(patients.unusable)

    def rows(some: list[int], columns: int | None = None) -> pd.DataFrame:
        frame = table.written(np.searchsorted(table.rows, some), columns)
        reasons = [patients.unusable[number] for number in some]
        frame.insert(0, "Why left out", reasons, allow_duplicates=True)
        return frame

    def as_csv(some: list[int]) -> bytes:
        return csv_bytes(rows(some).reset_index(allow_duplicates=True))

    with st.expander(
        f"{counted(len(numbers), 'row')} left out for want of a usable time or status"
    ):
        show_rows(
            rows(numbers[:_LISTED_ROWS], _LISTED_COLUMNS - 1),
            "The rows left out",
            "data_unusable",
        )
        download_button("Download these rows", "rows-left-out.csv", partial(as_csv, numbers))


def cohort_in_use(cohort: Cohort) -> None:
    """What the other pages are working on, until there is a file to show."""
    st.header(f"In use: {escape_markdown(cohort.name + at_landmark(cohort))}", anchor=False)
    st.markdown(escape_markdown(f"{counted(len(cohort.y), 'patient')}: {outcome_counts(cohort)}."))
    notes.standing_note(cohort)
    naming_button(cohort)
    left, right = st.columns([3, 2], gap="large")
    naming = Naming.of(cohort, names_for(cohort))
    covariates = [
        (naming.heading(name), values.isna().sum(), naming.summary(values))
        for name, values in cohort.X.iloc[:, :MOST_DESCRIBED].items()
    ]
    table = pd.DataFrame(covariates, columns=["Covariate", "Gaps", "Values"])
    if len(table) > _LISTED_COLUMNS:
        left.dataframe(table, hide_index=True, alt="The covariates")
        if (more := cohort.X.shape[1] - len(table)) > 0:
            left.caption(f"And {more:,} more.")
    else:
        # Its cells wrap, where a grid's would be cut off. They are Markdown.
        left.table(table.astype(str).map(escape_markdown).set_index("Covariate"))
    with right:
        _curve(cohort.y, Terms.of(cohort), cohort.entry)
