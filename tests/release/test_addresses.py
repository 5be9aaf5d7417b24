"""The pages' addresses, and the settings that a link to the lesson or the lab carries."""

import pytest

PAGES = ["data", "patient", "compare", "model_check", "report", "about", "lesson", "lab", "paper"]
ALPHAS = "0.05 0.01 0.02 0.1 0.2 0.3 0.5"
# The default, and then every other choice or the ends of the range.
LINKS = {
    "lesson": {
        "step": "1 2 3 4 5 6",
        "data": "veteran gbsg2 whas500",
        "patient": "97 686 500 1",
        "node-size": "5 30 20 1 2 3 10 15",
        "pair": "1 10000",
        "pairs": "20 1 2 5 10 50 100 200 500 1000 2000 5000 10000",
        "matrix": "raw projected smoothed",
        "alpha": ALPHAS,
        "band": "smoothed both",
    },
    "lab": {
        "scenario": "1 2 3 4",
        "x": "0.25 0.5 0.75",
        "n": "500 40 2000",
        "pairs": "2000 20000 10",
        "node-size": "15 1 100",
        "alpha": ALPHAS,
        "repeats": "100 2 1000",
        "seed": "0 999999",
        "band": "smoothed projected pooled guided",
        "span": "whole supported",
    },
}
LAST_STEP = {"part": "guide neighbours both", "n": "2000 200 500 1000", "seed": "1 999"}


def in_turns(settings):
    """As few queries as give each setting all of its values."""
    for turn in range(max(map(len, settings.values()))):
        yield {name: values[turn] for name, values in settings.items() if turn < len(values)}


def address_after(visit, page, query):
    """A page rewrites its address to the settings in use, less those at their defaults."""
    app = visit.open(page, query)
    assert not [warning.value for warning in app.warning if "link" in warning.value]
    return {name: "".join(value) for name, value in app.query_params.items()}


@pytest.mark.slow
def test_every_address_has_a_page_of_its_own(visit, one_shuffle):
    assert visit.addresses >= {"/", *(f"/{page}" for page in PAGES)}
    app = visit.open("bands")
    next(box for box in app.number_input if "(B)" in box.label).set_value(100).run()
    titles = {visit.open(page).title[0].value for page in ["bands", *PAGES]}
    assert len(titles) == len(PAGES) + 1


@pytest.mark.parametrize("page", LINKS)
def test_a_links_settings_keep_their_defaults(visit, page):
    defaults = {name: values.split()[0] for name, values in LINKS[page].items()}
    assert address_after(visit, page, defaults) == {}


@pytest.mark.parametrize("page", LINKS)
@pytest.mark.slow
def test_a_link_takes_every_documented_value(visit, page):
    others = {name: values.split()[1:] for name, values in LINKS[page].items()}
    for query in in_turns(others):
        assert address_after(visit, page, query) == query


def test_the_labs_link_sets_its_controls(visit):
    query = {"n": "80", "k": "30", "pairs": "50", "node-size": "4", "repeats": "7", "seed": "9"}
    assert address_after(visit, "lab", query) == query
    assert {box.value for box in visit.app.number_input} >= set(map(int, query.values()))


@pytest.mark.slow
def test_a_link_to_the_lessons_last_step(visit, monkeypatch):
    monkeypatch.setattr("survband_core.lesson.cure.N_STUDIES", 1)
    step = {"step": "7"}
    defaults = {name: values.split()[0] for name, values in LAST_STEP.items()}
    assert address_after(visit, "lesson", step | defaults) == step
    others = {name: values.split()[1:] for name, values in LAST_STEP.items()}
    for query in in_turns(others):
        assert address_after(visit, "lesson", step | query) == step | query
