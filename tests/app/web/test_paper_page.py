"""The page must follow whatever results are stored, so these tests store their own."""

import json
from dataclasses import replace

import pytest
from apptest import new_app, run

from survband_app.web.screens.paper.figures import FIGURES
from survband_core.simulation import BY_PAIRS, COVERAGE, Paper, paper_design
from survband_core.simulation.paper import stored
from survband_core.simulation.repeat import run_repeat
from survband_core.simulation.summary import summarise

TINY = Paper("3", (20,), min_samples_leaf=5, n_times=20, difference_repeats=0)


def study(paper):
    design = paper_design("tiny", 60, paper)
    return summarise(design, {"paper": [run_repeat(design, "paper", number) for number in (0, 1)]})


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr(stored, "RESULTS", tmp_path)
    return lambda name, summary: (tmp_path / f"{name}.json").write_text(json.dumps(summary))


def as_published(scenario, **changes):
    """A summary with the paper's own coverage, but for changes to its first target's."""
    summary = study(TINY) | {"repeats": 1000}
    for cell in summary["cells"]:
        if cell["method"] in COVERAGE and cell["target"] != "mean":
            share = COVERAGE[cell["method"]][scenario][cell["target"]]
            share = changes.get(cell["method"], share) if cell["target"] == 0 else share
            cell["covers_expected_whole"] = [share, 0.012]
    return summary


def page():
    return run(new_app("pages/paper.py", routed=True))


def text(elements):
    return " ".join(each.value for each in elements).replace("*", "").replace("&nbsp;", " ")


def test_with_no_results_the_page_says_how_to_make_them(store):
    app = page()
    assert "`survband simulate paper-1 paper-2 paper-3 paper-4`" in text(app.info)
    assert "`survband simulate by-pairs`" in text(app.info)
    assert "Where we differ" not in text(app.header)


def test_a_damaged_file_is_named_and_the_others_are_shown(store):
    store("paper-1", {"repeats": 3})
    store("paper-2", as_published("2"))
    app = page()
    assert "paper\\-1 are damaged" in text(app.error)
    assert "97.1 ± 1.2 :gray[(97.1)]" in text(app.markdown)


def test_the_page_says_where_we_differ_and_only_there(store):
    # Against 971 of 1,000, a count of 960 is 1.3 standard errors off. Against 884, 800 is 5.
    store("paper-2", as_published("2", smoothed=0.96, projected=0.8))
    store("paper-4", as_published("4", projected=0.98))
    said = text(page().markdown)
    assert "averages 97.5% here and 97.7% in the paper. None of its 6 cells differs" in said
    assert (
        "lower in 1 and higher in 1 of 6 cells, and furthest off at scenario 2, x = 0.25: "
        "80.0% against 88.4%"
    ) in said
    assert (said.count("▼"), said.count("▲")) == (1, 1)


def test_the_table_by_pairs_marks_what_our_error_cannot_explain(store):
    summary = study(replace(TINY, pairs=(500,))) | {"repeats": 200}
    for cell in (cell for cell in summary["cells"] if cell["target"] != "mean"):
        target, paper = cell["target"], BY_PAIRS[500]
        cell["negative"] = [[0.0, 0.0], [0.147 + 0.015, 0.01], [0.139 + 0.025, 0.01]][target]
        cell["covers_expected_whole"] = [paper["coverage"][target] - 0.1 * (target == 1), 0.01]
    store("by-pairs", summary)
    rows = [line for each in page().markdown for line in each.value.split("\n") if "| 500" in line]
    marks = [["▼" * ("▼" in c) + "▲" * ("▲" in c) for c in row.split("|")[2:5]] for row in rows]
    assert marks == [["▼", "", "▲"], ["", "▼", ""]]


def test_every_figure_is_drawn_from_the_stored_curves(store):
    summaries = {"paper-1": study(TINY), "by-pairs": study(replace(TINY, pairs=(10, 20)))}
    for name, summary in summaries.items():
        store(name, summary)
    app = page()
    app.segmented_control(key="paper_x").set_value(0.75)
    shown = ["pointwise_expected", "first_variance", "actual_variance", "negative"]
    shown += ["variance_of_raw_variance", "expected", "true"]
    for (name, figure), field in zip(FIGURES.items(), shown, strict=True):
        assert not app.pills(key="paper_figure").set_value(name).run().exception
        charts = summaries["by-pairs" if figure.by_pairs else "paper-1"]["charts"]
        own = [
            each[field] for each in charts if (each["method"], each["target"]) == ("smoothed", 2)
        ]
        drawn = [trace["y"] for trace in json.loads(app.get("plotly_chart")[0].proto.spec)["data"]]
        assert own and all(curve in drawn for curve in own)
        assert "2 repeats" in text(app.caption)
