import streamlit as st

from survband_app.study import answers
from survband_app.web.charts import difference_figure, show_chart
from survband_app.web.escaping import escape_markdown
from survband_app.web.navigation import open_page
from survband_app.web.screens.compare import pair_boxes
from survband_app.web.visitor import current_choices, current_results
from survband_app.web.widgets import notes, readout_table, settings_panel

open_page("Compare two patients")
choices = current_choices()

with st.sidebar:
    settings_panel(choices)

notes.data_note(choices)
pair_boxes(choices)

status = st.empty()
pair = choices.compared
if pair is None:
    status.info("Choose two patients to see the difference between them.")
    st.stop()

results = current_results(status)
study, difference = results.study, results.difference
assert difference is not None
labels, unit = [subject.label for subject in pair], study.cohort.time_unit

with st.container(border=True, key="verdict"):
    st.markdown(escape_markdown(answers.comparison(difference, labels, unit)))
    st.markdown(f":material/info: {answers.NOT_AN_EFFECT}")
show_chart(
    difference_figure(difference, labels, unit),
    key="difference_chart",
    description="The difference in cumulative hazard over time, with its confidence band",
)
with st.container():
    notes.cautions_note(study, pair)
first, second = map(escape_markdown, labels)
st.markdown(
    f"Above zero, patient {first} has built up more risk, and so has the lower survival; below "
    f"zero, patient {second} has. This band allows for the two curves coming from the same data, "
    "so it can exclude zero even where the patients' own bands overlap. A forest pulls curves "
    "together: the true difference is often larger, and even the pooled band misses it more often "
    "than its confidence level says."
)
notes.coverage_note(study.settings.method)
notes.stability_note([difference], study.plan.n_pairs)

st.header("Side by side", anchor=False)
by_label = {shown.label: shown for shown in results.bands}
readout_table([by_label[label] for label in labels], study.horizons, unit)
