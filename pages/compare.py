import streamlit as st

from survband_app.study import answers, geometry
from survband_app.study.wording import NOT_AN_EFFECT
from survband_app.web.charts import difference_figure, show_chart
from survband_app.web.escaping import escape_markdown
from survband_app.web.navigation import open_page
from survband_app.web.screens.bands import view
from survband_app.web.screens.compare import pair_boxes
from survband_app.web.visitor import current_choices, current_lack, current_results, current_study
from survband_app.web.widgets import (
    landmark_menu,
    notes,
    readout_table,
    settings_panel,
    target_boxes,
)

open_page("Compare two patients")
choices = current_choices()

with st.sidebar:
    settings_panel(choices, has_curves=True)

with st.container(horizontal=True, vertical_alignment="center"):
    notes.data_note(choices)
    landmark_menu(choices)
pair_boxes(choices)
with st.container():
    target_boxes(choices)
    if len(current_study().difference_scales) > 1:
        view.scale_switch(choices)

status = st.empty()
pair = choices.compared
if pair is None:
    status.info("Choose two patients to see the difference between them.")
    st.stop()

results = current_results(status)
study, difference = results.study, results.difference
assert difference is not None
labels, terms = [subject.label for subject in pair], study.terms
by_label = {shown.label: shown for shown in results.bands}
bands = [by_label[label] for label in labels]

with st.container(border=True, key="verdict"):
    st.markdown(escape_markdown(answers.comparison(difference, labels, terms)))
    if size := answers.difference_at(difference, study.horizons, terms):
        st.markdown(escape_markdown(size))
    if results.is_compared:
        association = ":material/info: This is an association, not a treatment's effect."
        st.markdown(association, help=NOT_AN_EFFECT)
    else:
        st.markdown(escape_markdown(current_lack(status)))
with st.container():
    notes.standing_note(study.cohort)
    notes.saved_bands_note()
    notes.cautions_note(study, bands)
if not results.is_compared:
    st.stop()
show_chart(
    difference_figure(difference, labels, terms),
    key="difference_chart",
    description=f"{geometry.scale_name(difference)} over time, with its confidence band",
)
first, second = map(escape_markdown, labels)
higher = escape_markdown(answers.above_zero(difference, terms))
pulled_together = (
    " The published forest pulls curves together: the true difference is often larger, and even "
    "the pooled band misses it more often than its confidence level says."
)
st.markdown(
    f"Above zero, patient {first} has {higher}; below zero, patient {second} has.",
    help="This band allows for the two curves coming from the same data, so it can exclude zero "
    f"even where the patients' own bands overlap.{'' if study.plan.is_guided else pulled_together}",
)
notes.coverage_note(choices)
notes.stability_note(choices, [difference], study.plan.n_pairs)

st.header("Side by side", anchor=False)
readout_table(bands, study.horizons, terms)
