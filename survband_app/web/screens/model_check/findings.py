"""The verdict, the measures, and what the check finds at the chosen time."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from survband_app.files.export import check_report_html
from survband_app.study import checking
from survband_app.study.wording import Naming, time_names
from survband_app.web.charts import model_check as charts
from survband_app.web.charts import show_chart
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import CheckChoices
from survband_app.web.widgets import download_button, select, show_table
from survband_core.assessment import MARKED, AtTime, ModelCheck, how_cohorts_differ, method
from survband_core.messages import counted

_LOOKS = {
    "good": (st.success, ":material/check_circle:"),
    "mixed": (st.warning, ":material/warning:"),
    "bad": (st.warning, ":material/warning:"),
    "unknown": (st.info, ":material/help:"),
}


def verdict(check: ModelCheck, naming: Naming) -> None:
    found = checking.verdict_of(check, naming)
    show, icon = _LOOKS[found.kind]
    head, colon, rest = found.first.partition(": ")
    first = f"**{escape_markdown(head)}{colon.strip()}** {escape_markdown(rest)}"
    text = f"{first} {escape_markdown(found.second)}"
    if check.trial.design.shared:
        text += f"\n\n{escape_markdown(found.other_model)}"
    elif found.other_model:
        text = f"**{escape_markdown(found.other_model)}**\n\n{text}"
        show, icon = _LOOKS["unknown" if found.kind == "good" else found.kind]
    show(text, icon=icon)
    for caution in checking.cautions_of(check, naming):
        st.warning(escape_markdown(caution), icon=":material/info:")


def cohorts(check: ModelCheck, naming: Naming) -> None:
    with st.expander(escape_markdown(how_cohorts_differ(check.trial, naming.title))):
        show_table(checking.cohorts_table(check.cohorts, naming))
        st.caption(f"A standardised difference beyond {MARKED} either way is a marked one.")
    if notes := check.trial.design.notes:
        st.caption(escape_markdown(" ".join(notes)))


def time_picker(
    choices: CheckChoices, times: Sequence[float], time: float, unit: str | None
) -> None:
    names = {name: own for own, name in time_names(times, unit).items()}
    with st.container(width=240):
        select(
            "Check the chances at",
            list(names),
            next(name for name, own in names.items() if own == time),
            lambda name: setattr(choices, "time", names[name]),
            help="For another time, add it to the read-outs on the page of curves and bands.",
        )


def measures(check: ModelCheck) -> None:
    st.header("How well does each model predict?", anchor=False)
    show_table(checking.measures_table(check))
    st.caption(f"In brackets are 95% intervals. {escape_markdown(method(check.trial))}")
    with st.expander("What do these mean?"):
        st.markdown("\n".join(f"- **{name}.** {text}" for name, text in checking.MEANINGS.items()))
    with st.expander("Are the differences between models more than chance?"):
        st.markdown(
            f"The {checking.model_word(check)}'s figure less the other's. If an interval holds 0, "
            "it may be chance."
        )
        show_table(checking.differences_table(check))
    with st.expander("The error over time"):
        st.markdown("A model is useful at the times when its line lies below the dotted one.")
        show_chart(charts.brier_figure(check), "brier_chart", "Brier scores over time", zoom=False)


def calibration(check: ModelCheck, at: AtTime) -> None:
    st.header("Do the chances come true?", anchor=False)
    title = escape_markdown(checking.chance_title(check))
    st.markdown(f"Near the diagonal, the {title} can be taken at face value.")
    figure = charts.calibration_figure(at, check.model)
    show_chart(figure, "calibration_chart", "Observed against predicted chances", zoom=False)
    unknown = sum(group.observed is None for group in at.models[check.model].groups)
    st.caption(
        "Points are groups of patients with like predictions. Their bars and the shading are 95% "
        f"intervals, and the bars beneath show how the {checking.model_word(check)}'s predictions "
        "are spread."
        + f" Not shown: {counted(unknown, 'group')} whose follow-up ends sooner."
        * bool(unknown)
    )


def decisions(check: ModelCheck, at: AtTime) -> None:
    st.header("Would it help to decide?", anchor=False)
    st.markdown(escape_markdown(checking.decision_finding(check)))
    about = "Each model's net benefit, beside treating all and treating none"
    show_chart(charts.decision_figure(at), "decision_chart", about, zoom=False)
    st.caption(checking.NET_BENEFIT)


def risk_groups(check: ModelCheck) -> None:
    st.header("How did the risk groups fare?", anchor=False)
    model = checking.model_word(check)
    st.markdown(f"Solid lines are what happened, and dotted ones what the {model} predicted.")
    about = "Observed and predicted curves, for groups of patients by predicted risk"
    show_chart(charts.risk_groups_figure(check), "groups_chart", about, zoom=False)
    st.caption(f"The {escape_markdown(checking.chance_title(check))}:")
    show_table(checking.groups_table(check))


def subgroups(check: ModelCheck, at: AtTime, choices: CheckChoices, naming: Naming) -> ModelCheck:
    """The check, with the subgroup that was chosen."""
    st.header("Does it hold in a subgroup?", anchor=False)
    X = check.trial.design.tested.X
    # Until one is chosen: the first covariate with a few levels, such as sex.
    usual = next((name for name in X if 1 < X[name].nunique() <= 4), X.columns[0])
    check = replace(check, subgroup=choices.subgroup if choices.subgroup in X else usual)
    store = partial(setattr, choices, "subgroup")
    select("Subgroups by", list(X), check.subgroup, store, title=naming.heading)
    about = "Observed against predicted chances, within each subgroup"
    figure = charts.subgroups_figure(check, at, naming).update_layout(height=357)
    show_chart(figure, "subgroups_chart", about, zoom=False)
    st.caption(f"The {escape_markdown(checking.chance_title(check))}:")
    show_table(checking.subgroups_table(check, naming))
    return check


def take_away(check: ModelCheck, naming: Naming) -> DeltaGenerator:
    """The row of buttons, for the page to add to."""

    def as_json() -> bytes:
        return json.dumps(checking.as_record(check), indent=2).encode()

    st.header("For a paper", anchor=False)
    st.markdown(
        "The report has all this, a table of the cohort, and the TRIPOD+AI items that it gives."
    )
    with (row := st.container(horizontal=True)):
        report = partial(check_report_html, check, naming)
        download_button("Report of the check (HTML)", "survband-check.html", report, "primary")
        download_button("Every figure (JSON)", "survband-check.json", as_json)
    return row
