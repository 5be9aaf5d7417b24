"""A treatment's evidence and the hazard ratios in words, in the report and on the page."""

from dataclasses import replace

import pytest

from benchmarks.treatment_evidence import TIME, make
from survband_app.files.export import evidence_sections, macros
from survband_app.study.checking import ratios
from survband_app.study.outlook.evidence import Findings
from survband_app.study.wording import NO_NAMING, Name, Naming
from survband_core import load_sample
from survband_core.assessment import plan_check
from survband_core.assessment.ratios import hazard_ratios


def findings(randomised, cause=None, **design):
    return Findings.of(make(0, **design).cohort, None, "arm", "none", randomised, TIME, cause)


def text_of(found, warns=False):
    return " ".join(line.text for line in found.lines if line.warns == warns)


def test_the_trials_result_is_in_survivors():
    found = Findings.of(load_sample("gbsg2"), None, "Hormone therapy", "no", True, 1826)
    # R's survfit gives 0.581 and 0.437.
    assert "58 in 100" in text_of(found)
    assert "and 44 without: 14 more (between 5 and 23)" in text_of(found)
    assert "0.69 (0.54 to 0.89)" in text_of(found)
    assert "by more than chance in Menopause, Age" in text_of(found)
    assert "not measured" not in text_of(found) and not text_of(found, warns=True)


def test_an_imbalance_warns_if_it_bears_on_the_result():
    assert "far more than chance allows" in text_of(findings(True, confounding=1), warns=True)


@pytest.mark.parametrize(
    ("ratio", "cause", "words"),
    [
        (0.4, None, ["did better than", "more (between"]),
        (0.4, 1, ["did better than", "fewer (between"]),
        (2.5, None, ["did worse than", "fewer (between"]),
        (1, None, ["neither clearly", "fewer and"]),
    ],
)
def test_records_show_who_did_better_and_never_a_gain(ratio, cause, words):
    found = findings(False, cause, n=1500, ratio=ratio, confounding=1, competing=1)
    text = text_of(found)
    assert all(each in text for each in [*words, "what was not measured can explain it"])
    assert " gain" not in macros("evidence.html").treatment_evidence(evidence_sections(found))


def test_each_alarm_has_its_line():
    assert "during follow-up" in text_of(findings(False, n=2000, ratio=1, wait=1), warns=True)
    assert "differs by sex: 0." in text_of(findings(True, n=3000, modifier=0.5))
    found = findings(False, confounding=1)
    (own,) = found.evidence.comparisons
    for forest, warns, words in [(0.2, True, "gives 20 fewer"), (-0.15, False, "agrees: 15 more")]:
        evidence = replace(found.evidence, comparisons=(replace(own, forest=forest),))
        assert words in text_of(replace(found, evidence=evidence), warns)


@pytest.mark.parametrize("randomised", [True, False])
def test_beyond_follow_up_there_is_no_figure(randomised):
    found = Findings.of(make(0, 200).cohort, None, "arm", "none", randomised, 99)
    assert "too few" in text_of(found).lower() and "in 100" not in text_of(found)
    assert not any(part.chart for part in found.parts)


def test_labels_are_used_and_stay_text():
    cohort = make(0, confounding=1).cohort
    given = {"arm": Name(levels=(("drug", "<b>Drug</b>"),)), "a": Name("<i>Age</i>")}
    found = Findings.of(cohort, None, "arm", "none", False, TIME, naming=Naming.of(cohort, given))
    html = macros("evidence.html").treatment_evidence(evidence_sections(found))
    assert "with &lt;b&gt;Drug" in html and "&lt;i&gt;Age" in html
    assert "<b>" not in html and "<i>" not in html


def test_hazard_ratios_are_labelled_and_marked():
    design = plan_check(load_sample("veteran"))
    found = hazard_ratios(design.built)
    table = ratios.table(found, NO_NAMING).set_index("Covariate")
    assert "plain Cox fit, without shrinking" in ratios.lead(found, design)
    assert list(table.loc["Karnofsky score †, per 10"]) == ["0.72 (0.65 to 0.80)", "<0.001"]
    assert list(table.loc["Treatment, test vs standard"]) == ["1.34 (0.89 to 2.02)", "0.16"]
    assert "Cell type (p = 0.002), Karnofsky" in ratios.notes(found, design, NO_NAMING)[0]
