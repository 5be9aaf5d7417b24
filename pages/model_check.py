import streamlit as st

from survband_app.study import at_time, cohort_size
from survband_app.web.charts import model_check as charts
from survband_app.web.charts import show_chart
from survband_app.web.escaping import escape_markdown
from survband_app.web.navigation import BANDS_PAGE, open_page
from survband_app.web.screens.model_check import findings, node_size_section
from survband_app.web.visitor import (
    current_check,
    current_horizons,
    current_plan,
    with_progress,
)
from survband_core.messages import counted

open_page("Can I believe the model?")
plan = current_plan()
cohort = plan.cohort
st.markdown(
    f"**{escape_markdown(cohort.name)}**: {cohort_size(cohort, 'patient')}. This page tests how "
    f"well the {'guided' if plan.is_guided else 'published'} forest predicts patients whom it "
    "has not seen."
)
check = current_check(st.empty())

kind, words = findings.verdict(check)
if kind == "good":
    st.success(words, icon=":material/check_circle:")
else:
    st.warning(words, icon=":material/warning:")
for caution in findings.cautions(check):
    st.warning(caution, icon=":material/info:")

left, right = st.columns(2, gap="large")
left.table(findings.score_table(check))
right.markdown(
    "**Concordance** is how often, of two patients, the model picks the one whose event comes "
    "first: 0.5 is a coin toss and 1 is perfect.\n\n**The Brier score** is the squared error of "
    "the predicted chances, averaged over the times in the chart below. Lower is better."
)
st.caption(findings.basis(check))

left, right = st.columns(2, gap="large")
with left:
    st.header("Error over time", anchor=False)
    st.markdown("A model is useful at the times when its line lies below the dotted one.")
    show_chart(
        charts.brier_figure(check, cohort.time_unit),
        key="brier_chart",
        description="Brier score over time for the forest and the models that it is compared with",
        zoom=False,
    )
with right:
    st.header("Do the chances come true?", anchor=False)
    horizons = current_horizons()
    horizon = st.segmented_control(
        "Survival at",
        horizons,
        default=horizons[len(horizons) // 2],
        required=True,
        format_func=lambda time: escape_markdown(at_time(time, cohort.time_unit)),
        help="These are the times chosen for the read-outs, on the page of curves and bands.",
        key=f"calibration_horizon_{horizons}",
        persist_state="session",
    )
    calibration_status, calibration_place = st.empty(), st.container()

st.header("Which covariates matter?", anchor=False)
st.markdown(
    "Each bar is how much worse the forest predicts when one covariate is shuffled among the "
    "patients. It shows what the forest relies on, not what causes the event."
)
show_chart(
    charts.importance_figure(check),
    key="importance_chart",
    description="The loss of concordance when each covariate is shuffled",
    zoom=False,
)
if len(check.importance) < check.n_covariates:
    st.caption(f"Of {check.n_covariates:,} covariates, these are the ones split on most often.")
if check.n_shuffled < len(check.y):
    st.caption(f"The shuffling is among a random {check.n_shuffled:,} of the patients.")

if plan.node_size and not check.cross_validated:
    node_size_section(check, plan.node_size)
st.page_link(BANDS_PAGE, label="Back to the curves and settings", icon=":material/arrow_back:")

calibration = with_progress(
    calibration_status,
    "Checking the chances",
    (check, horizon),
    lambda _: check.calibration(horizon),
)
with calibration_place:
    show_chart(
        charts.calibration_figure(calibration),
        key="calibration_chart",
        description="Observed against predicted survival, for groups of patients",
        zoom=False,
    )
    st.caption(
        "Each point is a group of patients with similar predictions, and its bar a 95% interval. "
        "Points near the diagonal mean that the chances can be taken at face value."
    )
    if unknown := findings.unknown_groups(calibration["forest"]):
        st.caption(
            f"Not shown: {counted(unknown, 'group')} of the forest's, whose follow-up ends sooner."
        )
