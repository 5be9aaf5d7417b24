"""The stored format. version-1.json was made from a made-up cohort, and is never made again."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

from survband_core import NOT_ASKED, Formula
from survband_core.formula import parts_of

FILE = Path(__file__).with_name("version-1.json")
TEXT = FILE.read_text(encoding="utf-8")
SUBJECT = {"age": 67, "site": "lung", "grade": "mid", "marker": None, "arm": "drug"}
PAGE = '<!DOCTYPE html><script>let a = "<b>";</script><script type="application/json" id="{}">{}'


def by_the_book(file, values, cause, critical):
    """Steps 1 to 6 of docs/formula.md, from time 0: L and its limits at each edge."""
    places = []
    for own in file["covariates"]:
        value = values[own["name"]]
        if value is NOT_ASKED or value is None:
            places.append(own["gap"] if value is None else None)
        elif own["knots"]:
            places.append(np.interp(value, own["knots"], range(len(own["knots"]))))
        else:
            places.append(own["levels"].index(value) if value in own["levels"] else own["other"])
    pairs = zip(file["covariates"], places, strict=True)
    k = math.sqrt(sum(own["weight"] for own, place in pairs if place is not None))
    known = {
        j: np.interp(places[own["covariate"]], range(len(own["values"])), own["values"])
        for j, own in enumerate(file["features"])
        if places[own["covariate"]] is not None
    }
    Z = np.array(file["stand_ins"])
    for j, x in known.items():
        if file["features"][j]["covariate"] != file["treatment"]["covariate"]:
            c = np.cov(Z.T, bias=True)[j]
            Z = Z + np.outer(x - Z[:, j], c / (c[j] + 0.0001))
    Z[:, list(known)] = list(known.values())

    is_asked = any(value is not NOT_ASKED for value in values.values())
    zs, hazards = [], []  # by cause, and then (fillings, steps, ...)
    for own in file["causes"]:
        terms = np.array([Z[:, term["features"]].prod(axis=1) for term in own["terms"]])
        risk = sum(term["risk"] * column for term, column in zip(own["terms"], terms, strict=True))
        for term, column in zip(own["terms"], terms, strict=True):
            column *= np.interp(risk, own["risk_knots"], term["by_risk"]) if term["by_risk"] else 1
        z = [
            [
                p["shape"][c["shape"]] * (terms[c["term"]] - p["centre"][c["term"]])
                for c in own["coefficients"]
            ]
            for p in (own["periods"][number] for number in own["period"])
        ]
        zs.append(np.transpose(z, (2, 0, 1)))
        zs[-1] *= is_asked
        hazard = own["hazard" if is_asked else "cohort_hazard"]
        hazards.append(hazard * np.exp(zs[-1] @ [c["value"] for c in own["coefficients"]]))
    counts, total = [cause in (None, own["code"]) for own in file["causes"]], sum(hazards)
    S = np.exp(-np.cumsum(total, axis=1))
    mine = sum(a for a, is_counted in zip(hazards, counts, strict=True) if is_counted)
    F = np.cumsum(-np.diff(S, prepend=1) * mine / np.maximum(total, 1e-300), axis=1)

    found = []
    for e in range(1, S.shape[1] + 1):
        L, v, rest = -math.log(1 - F[:, e - 1].mean()), 0, 0
        for own, z, a, is_counted in zip(file["causes"], zs, hazards, counts, strict=True):
            p = (math.exp(L) / len(Z) * a * (is_counted * S + F - F[:, [e - 1]]))[:, :e]
            m, g = p.sum(axis=0), np.einsum("fs,fsj->j", p, z[:, :e])
            v += own["noise"][:e] @ m**2 + is_counted * k * (file["floor"][:e] @ abs(m))
            E = np.zeros(len(g))
            for j, c in enumerate(own["coefficients"]):
                E[j + 1 - len(c["errors"]) : j + 1] += g[j] * np.array(c["errors"])
            rest += E @ E + k * own["doubt"] * m.sum() ** 2
        if L <= 1e-12:
            found.append((0, 0, np.inf))
            continue

        c = math.sqrt(rest) / L

        def f(M, V, z, c=c):
            cube = max(1 - V / M**2 / 9 + z * math.sqrt(V) / M / 3, 1e-12)
            return math.exp(min(30, math.hypot(3 * math.log(cube), z * c)))

        u, M = v / L, max(L - v / L, 1e-12)
        lower = M / f(M, v, -critical) - u / 2
        found.append((L, lower * (lower >= u), (L + u) * f(L + u, v + u**2, critical)))
    L, lower, upper = np.transpose(found)
    return np.array([L, np.maximum.accumulate(lower), np.minimum.accumulate(upper[::-1])[::-1]])


@pytest.mark.parametrize("cause", [None, 1, 2])
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"marker": 9.5, "site": "rare"},
        {"age": NOT_ASKED, "grade": None},
        dict.fromkeys(SUBJECT, NOT_ASKED),
        dict.fromkeys(SUBJECT, NOT_ASKED) | {"age": None},
    ],
)
@pytest.mark.filterwarnings("ignore:The formula does not list")
def test_the_recipe_in_the_docs_gives_the_same_band(cause, changes):
    file, subject = json.loads(TEXT) | {"most_gaps": 4}, SUBJECT | changes
    formula = Formula.load(json.dumps(file).encode())
    expected = by_the_book(file, subject, cause, file["critical"]["band"])
    (band,) = formula.predict_incidence(subject, cause) if cause else formula.predict_band(subject)
    expected = expected[:, np.append(np.diff(file["times"][1:]) > 0, True)]
    found = np.array([band.estimate, band.lower, band.upper])
    found = -np.log1p(-found.clip(max=1 - 1e-16)) if cause else found
    begun = expected[0] > 0
    assert np.exp(-found[:, begun]) == pytest.approx(np.exp(-expected[:, begun]), abs=1e-9)


def test_version_1_gives_the_answers_that_it_always_has():
    formula = Formula.load(FILE)
    bands = [
        *formula.predict_band(SUBJECT, [3]),
        *formula.predict_incidence(SUBJECT | {"age": NOT_ASKED}, 2, [3], start=0.5),
        *formula.predict_benefit(SUBJECT, "drug", "none", [3]),
        formula.predict_difference(SUBJECT, SUBJECT | {"age": 50}, [3], cause=1),
    ]
    found = [
        np.r_[x.estimate, x.lower, x.upper, x.pointwise[:, 0], x.supported_until] for x in bands
    ]
    expected = [
        [1.5985162, 0.8158002, 3.0501088, 0.9308204, 2.6875587, 4.0],
        [0.1624163, 0.0503028, 0.3502463, 0.0637073, 0.3072515, 4.0],
        [0.1619772, 0.022548, 0.3573536, 0.0437872, 0.3142028, 2.7],
        [0.2664824, -0.0539983, 0.5204734, 0.0075396, 0.4814214, 4.0],
    ]
    assert np.array(found) == pytest.approx(np.array(expected), abs=1e-6)
    assert (formula.causes_, formula.arms_) == ((1, 2), ("drug", "none"))


def test_saving_again_changes_nothing_and_writes_no_angle_bracket(tmp_path):
    formula = Formula.load(FILE)
    formula.save(tmp_path / "again.json")
    text = (tmp_path / "again.json").read_text(encoding="utf-8")
    assert json.loads(text) == json.loads(TEXT)
    assert "<" not in text
    assert "</script>" in parts_of(formula).covariates[1].levels


@pytest.mark.parametrize(
    "data",
    [
        (PAGE.format("survband-formula", TEXT) + "</script><p>Hello</p>").encode(),
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        json.dumps(json.loads(TEXT) | {"added later": 1}, indent=2).encode(),
    ],
    ids=["page", "byte order mark", "utf-16", "new key"],
)
def test_other_forms_of_the_file_load(data):
    formula = Formula.load(data)
    assert parts_of(formula).page == {"title": "<b>Example</b>"}
    assert formula.predict(SUBJECT) == Formula.load(FILE).predict(SUBJECT)


def changed(*path, to):
    file = part = json.loads(TEXT)
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = to
    return json.dumps(file)


REFUSED = {
    "empty": ("", "not a survband formula"),
    "table": ("age,time\n1,2", "not a survband formula"),
    "other JSON": ("[1, 2]", "not a survband formula"),
    "deep": ("[" * 100_000, "not a survband formula"),
    "large": (TEXT + " " * 5_000_000, "over 5 MB"),
    "cut": (TEXT[:5000], "cut short"),
    "other page": (PAGE.format("other", TEXT) + "</script>", "holds no survband formula"),
    "cut page": (PAGE.format("survband-formula", TEXT[:5000]), "cut short"),
    "later": (changed("version", to=2), "version 2.*Update survband"),
    "no version": (changed("version", to="1"), "has no version"),
    "text": (changed("times", 3, to="3"), r"damaged at times\.3"),
    "not a number": (changed("floor", 0, to=math.nan), r"damaged at floor\.0"),
    "order": (changed("times", 3, to=99.0), "times in order"),
    "huge": (changed("causes", 0, "coefficients", 0, "value", to=1e300), "smaller coefficients"),
    "negative": (changed("causes", 0, "hazard", 0, to=-1.0), "hazards of 0 or more"),
    "cohort": (changed("causes", 0, "cohort_hazard", to=[0.1]), "hazards and a noise for each"),
    "feature": (changed("causes", 0, "terms", 0, "features", to=[999]), "known features"),
    "period": (changed("causes", 0, "period", 0, to=-1), "a period for each step"),
    "table length": (changed("features", 0, "values", to=[1.0]), "at each point"),
    "stand-in": (changed("stand_ins", 5, to=[]), "each feature in a stand-in"),
    "gap": (changed("covariates", 0, "gap", to=99), "other and gap"),
    "arm": (changed("treatment", "covariate", to=7), "for the treatment"),
    "flag": (changed("flags", to=["<script>"]), "known flags"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_damaged_file_is_refused_with_the_reason(case, tmp_path):
    text, reason = REFUSED[case]
    (tmp_path / "model.json").write_text(text, encoding="utf-8")
    with pytest.raises(ValueError, match=reason):
        Formula.load(tmp_path / "model.json")


def test_any_one_change_is_refused_or_still_gives_chances():
    generator, n_loaded = np.random.default_rng(0), 0
    for _ in range(120):
        part, path = json.loads(TEXT), []
        while isinstance(part, dict | list) and part and (not path or generator.random() < 0.85):
            keys = list(part if isinstance(part, dict) else range(len(part)))
            path.append(keys[generator.integers(len(keys))])
            part = part[path[-1]]
        value = [None, 0, -1, 1, 999_999, 1e-300, "", [], {}, True][generator.integers(10)]
        try:
            formula = Formula.load(changed(*path, to=value).encode())
            (band,) = formula.predict_band(dict.fromkeys(formula.feature_names_in_, NOT_ASKED))
        except ValueError as refusal:
            assert "formula" in str(refusal)
            continue
        n_loaded += 1
        assert np.isfinite([band.estimate, band.lower, band.upper]).all()
    assert n_loaded > 10
