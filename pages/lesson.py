from functools import partial

import streamlit as st

from survband_app.web.escaping import escape_markdown
from survband_app.web.navigation import LAB_PAGE, open_page
from survband_app.web.screens.lesson import PICTURES, WORDS, controls, set_scene, show_cure
from survband_app.web.visitor import Link, share_button, with_progress
from survband_app.web.widgets import scroll_to_top

open_page("How the band works")
link = Link("lesson")
example = controls.read_example(link)
with st.container():
    address = link.publish(example.private)

with st.container(horizontal=True):
    step = controls.step_buttons(link)
    st.space("stretch")
    if has_example := step <= len(PICTURES):
        controls.example_button(link, example)
    share_button(
        address,
        "Your data are never in a link: this one opens the same step on the veterans' trial."
        if example.is_own
        else "Whoever opens this sees the same step, settings and picture.",
    )

scroll_to_top(step)
words = WORDS[step - 1]
# A phone shows these in this order. On a wide screen, pages.css puts the picture on the right.
with st.container(key="lesson"):
    idea, picture, question = st.container(), st.container(), st.container()
with idea:
    st.markdown(words.idea)
    for control in controls.CONTROLS[step - 1]:
        control(link)
with question:
    st.markdown(f"**Question.** {words.question}")
    # A key for each step, or an answer would still be open when the next question appears.
    st.expander("Answer", key=f"answer_{step}").markdown(words.answer)
    st.expander("Formulas", key=f"formulas_{step}").markdown(words.formulas)
    if step < len(WORDS):
        following = {controls.STEP.name: step + 1}
        st.button(f"Next: {WORDS[step].name.lower()}", on_click=link.change, args=(following,))
    else:
        st.page_link(LAB_PAGE, label="Next: the simulation lab", icon=":material/arrow_forward:")

with picture:
    if has_example:
        plan = example.cohort, link.value(example.patient) - 1, link.value(controls.NODE_SIZE)
        grow = partial(set_scene, *plan, controls.MOST_PAIRS)
        scene = with_progress(st.empty(), "Growing the lesson's trees", plan, grow, grows=False)
        PICTURES[step - 1](scene, link)
        st.caption(escape_markdown(" ".join([scene.summary, *scene.cautions])))
    else:
        show_cure(link)
