"""From a study to its calculator."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Self

import pandas as pd

from survband_app.study import checking
from survband_app.study.analysis import BandSettings, ForestPlan
from survband_app.study.calculator.arms import treatment_part
from survband_app.study.calculator.form import form_part
from survband_app.study.calculator.times import times_part
from survband_app.study.calculator.words import words_part
from survband_app.study.cautions import collected_cautions
from survband_app.study.outlook import Consultation, Groundwork, Sheet, outlooks_for
from survband_app.study.preface import Preface
from survband_app.study.reporting import treatment_plan
from survband_app.study.study import Study
from survband_app.study.subjects import in_training
from survband_app.study.wording import GUIDED, Naming, Terms, as_age, at_time, values_to_name
from survband_app.version import VERSION
from survband_core import Cohort, Formula, GuidedSurvivalForest
from survband_core.assessment import FormulaComparison, compare_formula
from survband_core.explanation import Ties
from survband_core.formula import FEWEST, as_json, parts_of, with_page
from survband_core.messages import Refusal, counted, listed
from survband_core.threads import Progress

_LARGEST_JSON = 880_000  # bytes, which leaves room for the rest of a page of 1 MB
_SHARE_FOR_FOREST = 25  # per cent of the work
_MOST_CODES = 4  # with more values, a number is more likely a count or a score


@dataclass(frozen=True, eq=False)
class Calculator:
    formula: Formula
    comparison: FormulaComparison

    @property
    def page(self) -> dict[str, Any]:
        return parts_of(self.formula).page or {}

    def with_preface(self, preface: Preface) -> Self:
        title = preface.title or f"Outlook calculator: {parts_of(self.formula).cohort.name}"
        page = self.page | asdict(replace(preface, title=title))
        return replace(self, formula=with_page(self.formula, page))

    @property
    def scores(self) -> pd.DataFrame:
        """The formula's and the forest's. It has no rows if they could not be had."""
        return _scores(self.formula, self.comparison)

    @property
    def contents(self) -> list[str]:
        """What the file holds, in plain sentences."""
        rules = counted(len(self.page["rules"]), "rule")
        *formulas, last = with_page(self.formula, None).contents()
        return [
            *formulas,
            "Your title, whom it is for, your contact, your labels and units, and the scores.",
            f"{rules} for values that hardly go together, and hints of what a value probably is. "
            f"They give no count, and cut numbers only where {FEWEST} patients lie on each side.",
            last,
        ]


@dataclass(frozen=True)
class CalculatorPlan:
    """Of the ``form``, only its treatment, event and time are used."""

    forest: ForestPlan
    form: Consultation
    naming: Naming

    @classmethod
    def of(cls, study: Study) -> Self:
        """It learns from every patient, whoever is being shown."""
        form = Consultation.empty(study.cohort)
        if own := study.consultation:
            form = replace(form, treatment=own.treatment, cause=own.cause, time=own.time)
        whole = replace(study, plan=checking.CheckPlan.of(study.plan).forest, consultation=form)
        return cls(treatment_plan(whole), form, study.naming)

    def unclear(self, to_give_unit: str, to_name: str) -> list[str]:
        """What the page's readers would have to guess, each followed by its remedy."""
        cohort, lines = self.forest.cohort, []
        if not cohort.time_unit:
            lines.append(f"Its times have no unit, such as days. {to_give_unit}")
        if codes := [self.naming.title(x) for x in cohort.X if _is_bare(x, cohort, self.naming)]:
            lines.append(f"Readers will see bare codes for {listed(codes)}. {to_name}")
        return lines

    def make(self, progress: Progress | None = None) -> Calculator:
        """Raises ``Refusal`` if the cohort is too small, or has too many terms."""
        plan, report, first = self.forest, progress or (lambda done, total: None), _SHARE_FOR_FOREST
        forest = plan.fit(lambda done, total: report(first * done // total, 100))
        assert isinstance(forest, GuidedSurvivalForest)
        with collected_cautions():
            formula = forest.to_formula(plan.cohort)
            sheet = self._empty_sheet(forest)
            comparison = compare_formula(
                formula,
                forest,
                plan.cohort.take(in_training(plan.cohort, plan.held_out)),
                cause=sheet.cause,
                times=sorted(sheet.outlooks.times, key=lambda time: abs(time - sheet.time)),
                progress=lambda done, total: report(first + (100 - first) * done // total, 100),
            )
            page = {
                "survband": VERSION,
                "about": _about(sheet, formula),
                "check": _check(sheet, formula, comparison),
                "treatment": treatment_part(sheet, formula),
            }
            page |= form_part(sheet, formula) | times_part(sheet, formula) | words_part(sheet)
        formula = with_page(formula, page)
        if len(as_json(formula).encode()) > _LARGEST_JSON:
            raise Refusal(
                "This model has too many terms to fit in a page of 1 MB. Keep fewer covariates, or "
                "join some levels or kinds of event."
            )
        return Calculator(formula, comparison).with_preface(Preface())

    def _empty_sheet(self, forest: GuidedSurvivalForest) -> Sheet:
        cohort, settings = self.forest.cohort, BandSettings(method=GUIDED)
        groundwork = Groundwork.of(cohort, Ties.of(cohort.X))
        outlooks = outlooks_for(self.forest, settings, self.form, groundwork, self.naming, forest)
        return Sheet(outlooks, self.form, outlooks.everyone)


def _is_bare(name: str, cohort: Cohort, naming: Naming) -> bool:
    """Whether it has a few values, which are numbers with no label and no unit."""
    values = values_to_name(cohort, name)
    is_code = 1 < len(values) <= _MOST_CODES and all(map(str.isdecimal, map(str, values)))
    return is_code and not (naming.labelled(name) or naming.unit(name))


def _about(sheet: Sheet, formula: Formula) -> str:
    parts, terms = parts_of(formula), Terms.of(sheet.cohort)
    events = (
        counted(own.events, "event")
        + (f" ({name})" if (name := own.name or parts.cohort.event_name) else "")
        for own in sorted(parts.causes, key=lambda own: own.code)
    )
    unused = [
        sheet.form.field(j).name for j, own in enumerate(parts.covariates) if not own.n_points
    ]
    return (
        f"Made from {counted(parts.cohort.patients, 'patient')} in {parts.cohort.name}, with "
        f"{listed(events, 20)}. Its curves reach {terms.about(parts.times[-1])} at most."
        + (f" Too few patients had like values to use {listed(unused, 10)}." if unused else "")
    )


def _scores(formula: Formula, comparison: FormulaComparison) -> pd.DataFrame:
    cohort, time = parts_of(formula).cohort, comparison.time
    name = "" if time is None else as_age(at_time(time, cohort.time_unit), cohort.by_age)
    return checking.scores_table(comparison, name)


def _check(sheet: Sheet, formula: Formula, comparison: FormulaComparison) -> dict[str, Any]:
    rows = _scores(formula, comparison).iloc[:, :2].to_numpy().tolist()
    event = f" for {sheet.cohort.causes[sheet.cause - 1]}" if sheet.cause else ""
    lead = (
        f"These figures{event}, with 95% intervals, are from patients of the same cohort who were "
        "left out while the model was made again. It may do less well elsewhere."
    )
    weaker = " Its author's full model, which cannot be shared, did plainly better."
    return {
        "lead": lead + weaker * comparison.forest_is_better
        if rows
        else "The cohort was too small to test this model on patients whom it had not seen.",
        "rows": [[name, figure, _meaning(name)] for name, figure in rows],
    }


def _meaning(measure: str) -> str:
    meanings = (text for name, text in checking.MEANINGS.items() if measure.startswith(name))
    return "" if "Uno" in measure else next(meanings, "")
