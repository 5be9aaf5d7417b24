"""What the whole cohort shows of a treatment, in plain text: a few lines, and the tables behind.

Figures are in 100 patients. As on the Patient page, they count those who are free of every event,
or else those who have had one cause's.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import log
from typing import Any, Self

import pandas as pd

from survband_app.study.cautions import collected_cautions
from survband_app.study.intervals import Interval, Intervals
from survband_app.study.outlook.treatment import InData, arm_names
from survband_app.study.wording import NO_NAMING, Naming, Terms, Value, p_value, percent, ratio
from survband_core.assessment import MARKED, Estimate, Z, level_text
from survband_core.cohort import Cohort
from survband_core.messages import counted, listed
from survband_core.threads import Progress
from survband_core.treatment import UNEVEN, Balance, Comparison, Contrast, Evidence, weigh_evidence

_QUARTERS = "Lowest risk", "Lower", "Higher", "Highest risk"
_MOST_ROWS = 15
_FAR_APART = 0.8  # standard deviations, which Cohen calls large
_NONE, _TOO_FEW = "–", "too few to compare"


@dataclass(frozen=True)
class Line:
    text: str
    warns: bool = False


@dataclass(frozen=True, eq=False)
class Part:
    """The first column of `table` names its rows."""

    title: str
    lead: str
    table: pd.DataFrame
    note: str = ""
    chart: Intervals | None = None


@dataclass(frozen=True, eq=False)
class Findings:
    evidence: Evidence
    terms: Terms
    arm_names: Mapping[str, str]  # such as "with Lev+5FU", by the value as text
    naming: Naming = NO_NAMING

    @classmethod
    def of(
        cls,
        cohort: Cohort,
        forest: Any,
        treatment: str,
        reference: Value,
        randomised: bool,
        time: float,
        cause: int | None = None,
        start: float | None = None,
        naming: Naming = NO_NAMING,
        progress: Progress | None = None,
    ) -> Self:
        with collected_cautions():
            evidence = weigh_evidence(
                cohort,
                treatment,
                reference,
                randomised=randomised,
                time=time,
                cause=cause,
                start=start,
                modifiers=getattr(forest, "modifiers", None) or (),
                forest=forest,
                progress=progress,
            )
        asked = InData(treatment, reference, randomised)
        names = zip(
            map(level_text, asked.arms(cohort)), arm_names(asked, cohort, naming), strict=True
        )
        return cls(evidence, Terms.of(cohort), dict(names), naming)

    @property
    def lines(self) -> list[Line]:
        """Each arm's result, then the warnings, then the rest."""
        evidence = self.evidence
        result = self._in_trial if evidence.randomised else self._in_records
        lines = [Line(result(each)) for each in evidence.comparisons]
        if not evidence.randomised:
            lines.append(
                Line("Treatment was not randomised, so what was not measured can explain it.")
            )
        lines += [Line(text, warns=True) for text in self._warnings()]
        if self.imbalance and not self.imbalance.warns:
            lines.append(self.imbalance)
        return lines + [Line(text) for text in (*self._agreement(), *self._hints())]

    @property
    def imbalance(self) -> Line | None:
        """Of arms that are said to be randomised. It warns only if it bears on the result."""
        if not self.evidence.beyond_chance:
            return None
        names = self._names(self.evidence.beyond_chance)
        if all(map(_stands_adjustment, self.evidence.comparisons)):
            return Line(
                f"The arms differ by more than chance in {names}, so perhaps not everyone was "
                "randomised. Allowing for the covariates changes the hazard ratio little."
            )
        return Line(
            f"The arms differ far more than chance allows in {names}. Some patients may not have "
            "been randomised, or this was recorded after treatment began.",
            warns=True,
        )

    @property
    def parts(self) -> list[Part]:
        parts = [self._arms(), self._by_risk(), self._modifiers(), self._balance()]
        return [part for part in parts if len(part.table)]

    def _in_trial(self, found: Comparison) -> str:
        if found.observed:
            first, second, gap = self._counts(found.observed)
            text = (
                f"In the trial, {first.estimate:.0f} in 100 {self._state} {self._when} "
                f"{self._with(found.arm)}, and {second.estimate:.0f} {self._with_reference}: "
                f"{_with_limits(gap)}."
            )
        else:
            text = f"In the trial, too few were followed {self._both(found)} to tell {self._when}."
        if not found.hazard_ratio:
            return text
        return f"{text} The hazard ratio is {ratio(found.hazard_ratio)}."

    def _in_records(self, found: Comparison) -> str:
        if not found.adjusted:
            return (
                f"Too few like patients were followed {self._both(found)} to say which did "
                f"better {self._when}."
            )
        ways = {-1: "better than", 0: "neither clearly better nor worse than", 1: "worse than"}
        first, second, gap = self._counts(found.adjusted)
        text = (
            f"Patients {self._with(found.arm)} did {ways[found.adjusted.difference.side_of(0)]} "
            f"like patients {self._with_reference}: {first.estimate:.0f} in 100 {self._state} "
            f"{self._when}, against {second.estimate:.0f}. That is {_with_limits(gap)}."
        )
        if found.observed:
            crude = self._counts(found.observed)[2].estimate
            text += f" Without adjustment it would be {_more(crude)}."
        if found.n_left_out:
            text += (
                f" Adjusting leaves out {found.n_left_out:,} of the {sum(found.n_patients):,} "
                "patients, of kinds who mostly had the same treatment."
            )
        return text

    def _warnings(self) -> Iterator[str]:
        evidence = self.evidence
        if self.imbalance and self.imbalance.warns:
            yield self.imbalance.text
        for each in evidence.comparisons:
            arm = self._with(each.arm)
            if late := each.late_start:
                yield (
                    f"Treatment seems to have been given during follow-up. Patients {arm} had "
                    f"{late.n_treated:,} of the first {late.n_events:,} events, up to "
                    f"{self.terms.about(late.until)}, where their later share would give "
                    f"{late.expected:,.0f}. If they had to live long enough to be treated, that "
                    "alone makes them look better. Count follow-up from a time by which treatment "
                    "was settled."
                )
            uneven = [row.name for row in each.balance if abs(row.after or 0) > MARKED]
            if each.adjusted and uneven and not each.narrowed:
                yield (
                    f"Even after adjustment, patients {arm} differ markedly from the others in "
                    f"{self._names(uneven)}."
                )
            if each.agrees is False:
                yield (
                    f"For the whole cohort the forest gives {_more(self._forest(each))} in 100 "
                    f"{arm}, and a doubly robust estimate disagrees. Do not rely on its figure for "
                    "one patient."
                )

    def _agreement(self) -> Iterator[str]:
        own = [
            f"{_more(self._forest(each))} in 100 {self._with(each.arm)}"
            for each in self.evidence.comparisons
            if each.agrees
        ]
        if own:
            yield f"The forest's own average for the same patients agrees: {'; '.join(own)}."

    def _hints(self) -> Iterator[str]:
        comparisons = self.evidence.comparisons
        hints = [(each, x) for each in comparisons for x in each.modifiers if x.groups]
        for found, hint in hints:
            groups = listed(
                (
                    f"{ratio(figure)} for {self.naming.text(hint.name, level)}"
                    for level, figure in hint.groups
                    if figure
                ),
                4,
            )
            yield (
                f"The data hint that the hazard ratio {self._with(found.arm)} differs by "
                f"{self.naming.title(hint.name)}{groups and ': '}{groups}. This was found by "
                "searching, so the patient's figure does not allow for it: test it in other data."
            )
        if not hints and (tested := {x.name for each in comparisons for x in each.modifiers}):
            others = "other " * bool(self.evidence.named)
            several = f"the {len(tested):,} {others}covariates looked at, allowing for their number"
            yield (
                f"No hint that the hazard ratio differs by "
                f"{several if len(tested) > 1 else self._names(list(tested))}. "
                "A real difference can easily go unseen."
            )

    def _arms(self) -> Part:
        evidence, first = self.evidence, self.evidence.comparisons[0]
        seen = next((each.observed for each in evidence.comparisons if each.observed), None)

        own = _cell(self._counts(seen)[1]) if seen else _TOO_FEW
        columns = [
            [
                "",
                "Patients",
                "Events",
                "In 100",
                "Difference",
                "Hazard ratio",
                "Adjusted difference",
            ],
            [self._arm(evidence.reference), *_sizes(first, 1), own, "", "", ""],
        ]
        for each in evidence.comparisons:
            columns.append(
                [
                    self._arm(each.arm),
                    *_sizes(each, 0),
                    _cell(self._counts(each.observed)[0]) if each.observed else _TOO_FEW,
                    self._gap(each.observed),
                    ratio(each.hazard_ratio) if each.hazard_ratio else _NONE,
                    self._gap(each.adjusted),
                ]
            )
        titles, *rows = zip(*columns, strict=True)
        competing = evidence.cause is not None and len(self.terms.causes) > 1
        notes = [
            f"Figures are {'Aalen–Johansen' if competing else 'Kaplan–Meier'}'s, with 95% "
            "intervals. The hazard ratio is from a plain Cox fit to all of follow-up, with no "
            "adjustment.",
            "It is for this event alone, which also becomes rarer when a competing one comes first."
            * competing,
            "The adjusted difference is doubly robust: it holds if either the model of who was "
            "treated or the model of the outcome is right." * (not evidence.randomised),
            "Those who reach the start are no longer quite as randomised."
            * bool(evidence.randomised and evidence.start),
            f"Left out: {counted(evidence.n_unknown, 'patient')} whose treatment is not known."
            * bool(evidence.n_unknown),
        ]
        return Part(
            "The trial's own result" if evidence.randomised else "What happened in each arm",
            f"How many in 100 {self._state} {self._when}.",
            pd.DataFrame(rows[:-1] if evidence.randomised else rows, columns=titles),
            " ".join(filter(None, notes)),
        )

    def _by_risk(self) -> Part:
        rows, bars = [], []
        for found in self.evidence.comparisons:
            arm = self._arm(found.arm) if self._several_arms else ""
            for name, quarter in zip(_QUARTERS, found.quarters, strict=False):
                seen = quarter.contrast and self._counts(quarter.contrast)
                counts = [f"{x.estimate:.0f}" for x in seen[:2]] if seen else [_NONE] * 2
                gap = self._gap(quarter.contrast)
                rows.append([_joined(arm, name), f"{quarter.n_patients:,}", *counts, gap])
                bars.append(Interval(arm, name, seen[2] if seen else None, gap))
        titles = ["Quarter", "Patients", *self._two_titles, "Difference"]
        return Part(
            "By quarter of risk",
            f"How many more in 100 {self._state} {self._when} than {self._with_reference}, "
            f"{'as seen' if self.evidence.randomised else 'after adjustment'}.",
            pd.DataFrame(rows, columns=titles),
            "Risk is from a Cox model that knew neither the patient's outcome nor anyone's "
            "treatment. Each quarter is small, so expect its figure to stray within its 95% "
            "interval.",
            Intervals("Difference in 100", tuple(bars)) if any(x.figure for x in bars) else None,
        )

    def _modifiers(self) -> Part:
        tests = [(each, x) for each in self.evidence.comparisons for x in each.modifiers]
        tests.sort(key=lambda test: test[1].p)
        rows = [
            [self._of_arm(each, self.naming.title(x.name)), p_value(x.p), p_value(x.allowed)]
            for each, x in tests[:_MOST_ROWS]
        ]
        named = self.evidence.named
        return Part(
            "Does it work better for some?",
            "Whether the hazard ratio differs by each covariate. A hint needs p under 0.05 after "
            "allowing for the number of tests.",
            pd.DataFrame(rows, columns=["Covariate", "p alone", "p allowing for all"]),
            _shortened(len(tests), "strongest")
            + "A covariate is not tested where its events are too few."
            + f" Named beforehand, and so not searched: {self._names(named)}." * bool(named),
        )

    def _balance(self) -> Part:
        comparisons, adjusted = self.evidence.comparisons, not self.evidence.randomised
        found = [(each, row) for each in comparisons for row in each.balance]
        found.sort(key=lambda pair: -max(abs(pair[1].before), abs(pair[1].after or 0)))
        rows = [
            [self._of_arm(each, self._measure(row)), *self._means(row), *_standardised(row)]
            for each, row in found[:_MOST_ROWS]
        ]
        titles = ["Covariate", *self._two_titles, "Difference", "Adjusted"]
        table = pd.DataFrame(rows, columns=titles)
        return Part(
            "How the arms differ",
            "Each arm's mean or share, and their difference in standard deviations"
            + ", before and after adjustment" * adjusted
            + ".",
            table if adjusted else table.iloc[:, :-1],
            _shortened(len(found), "largest")
            + f"Under {UNEVEN} either way is slight, and beyond {MARKED} is marked."
            + " Adjustment weights each patient by how unlikely their treatment was." * adjusted
            + " The covariates are too many to adjust for each, so it uses those that stand out "
            "and a summary of the rest." * (adjusted and any(x.narrowed for x in comparisons)),
        )

    def _counts(self, contrast: Contrast) -> tuple[Estimate, Estimate, Estimate]:
        """In 100. The difference is that of the rounded counts, so that they add up on the page."""

        def count(x: Estimate, whole: int) -> Estimate:
            if self.evidence.cause is None:
                x = Estimate(whole - x.estimate, whole - x.upper, whole - x.lower)
            return Estimate(round(100 * x.estimate), 100 * x.lower, 100 * x.upper)

        first, second = count(contrast.treated, 1), count(contrast.reference, 1)
        gap, middle = count(contrast.difference, 0), first.estimate - second.estimate
        return first, second, Estimate(middle, min(gap.lower, middle), max(gap.upper, middle))

    def _gap(self, contrast: Contrast | None) -> str:
        return _cell(self._counts(contrast)[2], signed=True) if contrast else _TOO_FEW

    def _forest(self, found: Comparison) -> float:
        return (found.forest or 0) * (-100 if self.evidence.cause is None else 100)

    def _measure(self, row: Balance) -> str:
        heading = self.naming.heading(row.name)
        return f"{heading}: {self.naming.text(row.name, row.level)}" if row.level else heading

    def _means(self, row: Balance) -> list[str]:
        if row.level:
            return [percent(row.treated), percent(row.reference)]
        places = 1 if max(abs(row.treated), abs(row.reference)) >= 10 else 2
        small = max(abs(row.treated), abs(row.reference)) < 1
        return [f"{x:.2g}" if small else f"{x:.{places}f}" for x in (row.treated, row.reference)]

    def _names(self, names: Sequence[str]) -> str:
        return listed(map(self.naming.title, dict.fromkeys(names)), 4)

    def _arm(self, arm: Hashable) -> str:
        """As a heading: its name, or else a phrase for a bare code."""
        text, phrase = self.naming.text(self.evidence.treatment, level_text(arm)), self._with(arm)
        return text if phrase == f"with {text}" else f"W{phrase[1:]}"

    def _with(self, arm: Hashable) -> str:
        return self.arm_names[level_text(arm)]

    def _both(self, found: Comparison) -> str:
        return f"{self._with(found.arm)} and {self._with_reference}"

    def _of_arm(self, found: Comparison, text: str) -> str:
        return _joined(self._arm(found.arm) if self._several_arms else "", text)

    @property
    def _with_reference(self) -> str:
        own = self._with(self.evidence.reference)
        first = self._with(self.evidence.comparisons[0].arm)
        return (
            "without"
            if own == first.replace("with", "without", 1) and not self._several_arms
            else own
        )

    @property
    def _two_titles(self) -> list[str]:
        if self._with_reference == "without":
            return ["With", "Without"]
        first = "Treated" if self._several_arms else self._arm(self.evidence.comparisons[0].arm)
        return [first, self._arm(self.evidence.reference)]

    @property
    def _several_arms(self) -> bool:
        return len(self.evidence.comparisons) > 1

    @property
    def _state(self) -> str:
        words = self.terms.event(self.evidence.cause)
        return words.are_without if self.evidence.cause is None else words.have_had

    @property
    def _when(self) -> str:
        whom = self.terms.for_those(self.evidence.start)
        return self.terms.after(self.evidence.time) + f" ({whom})" * bool(whom)


def _stands_adjustment(found: Comparison) -> bool:
    """Whether it moves the hazard ratio by under a standard error, with no covariate far apart."""
    crude, adjusted = found.hazard_ratio, found.adjusted_ratio
    if not (crude and adjusted) or any(abs(row.before) > _FAR_APART for row in found.balance):
        return False
    return Z * abs(log(adjusted.estimate / crude.estimate)) < log(crude.upper / crude.estimate)


def _more(count: float) -> str:
    whole = round(count)
    return f"{abs(whole)} {'fewer' if whole < 0 else 'more'}" if whole else "no more"


def _with_limits(gap: Estimate) -> str:
    if gap.side_of(0):
        near, far = sorted(round(abs(x)) for x in (gap.lower, gap.upper))
        return f"{_more(gap.estimate)} (between {near} and {far})"
    lower, upper = (_more(x) if round(x) else "0" for x in (gap.lower, gap.upper))
    return f"{_more(gap.estimate)} (between {lower} and {upper})"


def _cell(figure: Estimate, signed: bool = False) -> str:
    own = [round(x) for x in vars(figure).values()]
    estimate, lower, upper = (f"{x:+d}" if signed and x else str(x) for x in own)
    return f"{estimate} ({lower} to {upper})".replace("-", "−")


def _sizes(found: Comparison, arm: int) -> list[str]:
    return [f"{found.n_patients[arm]:,}", f"{found.n_events[arm]:,}"]


def _standardised(row: Balance) -> list[str]:
    return [_NONE if x is None else f"{x:z.2f}".replace("-", "−") for x in (row.before, row.after)]


def _joined(arm: str, text: str) -> str:
    return f"{arm}: {text}" if arm else text


def _shortened(count: int, kind: str) -> str:
    return f"These are the {_MOST_ROWS} {kind} of {count:,}. " * (count > _MOST_ROWS)
