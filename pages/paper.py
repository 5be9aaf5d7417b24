import streamlit as st

from survband_app.web.navigation import open_page
from survband_app.web.screens.paper import PAPER_METHODS, findings, gallery, tables
from survband_core.simulation import LEVEL, PAPER_REPEATS, compare_by_pairs, compare_coverage

open_page("The paper, reproduced")
meanings = {"paper": "Fewest in a leaf (ours)", "authors": "Stop splitting (theirs)"}
families = {family: tables.load_scenarios(family) for family in meanings}
ours, by_pairs = families["paper"], tables.load("by-pairs")

with st.container(width=900):
    st.markdown(
        "Formentini, Liang and Zhu (*Confidence Band Estimation for Survival Random Forests*, "
        "arXiv 2204.12038) tested their band on invented studies. We ran the same simulation with "
        "survband. As in the paper, *coverage* is how often the band holds the **expected forest "
        "curve**, the mean over all repeats, at every time."
    )
    if sentences := list(findings(ours, families["authors"], by_pairs)):
        st.header("Where we differ", anchor=False)
        st.markdown("\n".join(f"- {sentence}" for sentence in sentences))
        used = [*ours.values(), *families["authors"].values(), *([by_pairs] if by_pairs else [])]
        st.caption(
            f"Ours are from {tables.repeats_note(used)}; the fewer, the larger a gap can go "
            "unnoticed. The paper leaves some details of its projection and smoothing open, so "
            "ours may not be quite the same."
        )

st.header("Coverage, by scenario", anchor=False)
family = st.segmented_control(
    "Node size means",
    list(families),
    default="paper",
    required=True,
    format_func=meanings.__getitem__,
    key="paper_family",
    persist_state="session",
)
results = families[family]
tables.absence_note([f"{family}-{each}" for each in tables.SCENARIOS if each not in results])
if results:
    tables.side_by_side(
        "Scenario",
        {f"{method.title()} band": compare_coverage(results, method) for method in PAPER_METHODS},
    )
    st.caption(
        f"Per cent: **ours** ± its standard error from {tables.repeats_note(results.values())}, "
        f"and the paper's from {PAPER_REPEATS:,} in brackets. ▲ and ▼ mark a gap beyond chance, by "
        f"Fisher's exact test; chance alone would mark up to one cell in {1 / LEVEL:.0f}."
    )

st.header("By number of pairs", anchor=False)
if by_pairs:
    titles = {"negative": "Negative variances", "coverage": "Coverage of the smoothed band"}
    tables.side_by_side("B", {titles[name]: compare_by_pairs(by_pairs, name) for name in titles})
    st.caption(
        f"Per cent, in scenario {by_pairs.design['scenario']}, from "
        f"{tables.repeats_note([by_pairs])}. Here the marks allow for our error only, and take "
        "the paper's figures as exact, so they overstate how sure a gap is."
    )
else:
    tables.absence_note(["by-pairs"])

st.header("The figures", anchor=False)
figures = st.container()

st.header("Regenerate the results", anchor=False)
designs = [f"{family}-{scenario}" for family in families for scenario in tables.SCENARIOS]
st.code(f"survband simulate {' '.join(designs)} by-pairs", language=None, wrap_lines=True)
st.caption("It takes hours, and goes on where it left off if it is stopped.")

# Filled last, since the veterans' forest takes a moment to grow.
with figures:
    gallery(ours, by_pairs)
