"""The form as the data shape it: its order, its hints, and the value that is most worth asking."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from survband_app.study.analysis import ForestPlan
from survband_app.study.cautions import collected_cautions
from survband_app.study.outlook.fields import Field
from survband_app.study.subjects import Subject, as_frame, in_training
from survband_app.study.wording import Naming
from survband_core.estimators import GuidedSurvivalForest, Insight
from survband_core.explanation import Ties, alike, hint, spread_by

_FEWEST_ALIKE, _MOST_ALIKE = 200, 2000
# Of log hazard. A value that varies it by less moves an answer by a point or two.
_WORTH_ASKING = 0.05
_ALL_BUT_KNOWN = 0.95  # of patients like this one have the same value


@dataclass(frozen=True)
class Advice:
    """``hints`` are by covariate. ``next`` would change the answer most, if any would by much."""

    hints: dict[int, str]
    next: Field | None


@dataclass(frozen=True, eq=False)
class Form:
    plan: ForestPlan
    forest: GuidedSurvivalForest
    ties: Ties
    naming: Naming

    @cached_property
    def order(self) -> list[int]:
        """The covariates, from the one that would change an empty form's answer most."""
        places = np.argsort(-self._worth_at_first, kind="stable").tolist()
        return [place for place in places if place not in self.hidden]

    @cached_property
    def hidden(self) -> list[int]:
        """A treatment is not asked for, as all its arms are shown."""
        return [j for j, name in enumerate(self.plan.cohort.X) if name == self.plan.treatment]

    def differing(self, first: Subject, second: Subject) -> list[int]:
        own, other = first.given, second.given
        return [place for place in self.order if own[place] != other[place]]

    def n_unknown(self, subject: Subject) -> int:
        return len(self.order) - len(self.known(subject))

    def field(self, place: int) -> Field:
        if place not in self._fields:
            tells = bool(self._telling[place]) and len(self._telling) > 1
            self._fields[place] = Field.of(self.plan.cohort, place, self.naming, tells)
        return self._fields[place]

    def known(self, subject: Subject) -> list[int]:
        """In the form's order."""
        values, unasked = subject.values, subject.unasked
        maybe = (place for place in self.order if place not in unasked)
        return [x for x in maybe if values[x] is not None or self.field(x).is_unrecorded(subject)]

    def advice(self, subject: Subject, cause: int | None) -> Advice:
        known = set(self.known(subject))
        lacking = [place for place in self.order if place not in known]
        examined = (place for place in lacking if place in self.ties.classes)
        found = {place: hint(self.ties, subject.values, place) for place in examined}
        hints = {place: self.field(place).probably(own) for place, own in found.items() if own}
        worth = self._worth(subject, cause, self._worth_at_first) if lacking else np.zeros(0)
        settled = {x for x, own in found.items() if own and own.share >= _ALL_BUT_KNOWN}
        best = max((x for x in lacking if x not in settled), key=worth.__getitem__, default=None)
        matters = best is not None and worth[best] >= _WORTH_ASKING
        return Advice(hints, self.field(best or 0) if matters else None)

    @cached_property
    def _fields(self) -> dict[int, Field]:
        return {}

    @cached_property
    def _telling(self) -> np.ndarray:
        return Insight(self.forest).telling_gaps()

    @cached_property
    def _strengths(self) -> np.ndarray:
        return Insight(self.forest).strengths()

    @cached_property
    def _worth_at_first(self) -> np.ndarray:
        cohort = self.plan.cohort
        cause = self.forest.causes_[0] if cohort.causes else None  # that which the page opens on
        return self._worth(Subject.blank(cohort), cause, self._strengths)

    def _worth(self, subject: Subject, cause: int | None, matters: np.ndarray) -> np.ndarray:
        """For each covariate, how much it varies the log hazard among patients like this one. That
        counts all that it tells of other values too. In a wide table, most have only their own
        terms' share."""
        cohort, ties = self.plan.cohort, self.ties
        training = in_training(cohort, self.plan.held_out)
        weights = {place: matters[place] ** 2 for place in ties.classes}
        count = max(_FEWEST_ALIKE, int(training.sum() ** (2 / 3)))
        rows = alike(ties, subject.values, weights, count, training)
        if len(rows) > _MOST_ALIKE:
            rows = np.random.default_rng(0).choice(rows, _MOST_ALIKE, replace=False)
        with collected_cautions():
            X, among_training = as_frame(cohort, [subject]), (np.cumsum(training) - 1)[rows]
            risks = Insight(self.forest, cause).log_risks(X, among_training)
        worth = self._strengths.copy()
        for place, classes in ties.classes.items():
            worth[place] = spread_by(classes, rows, risks)
        return worth
