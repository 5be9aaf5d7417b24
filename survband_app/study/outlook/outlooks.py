"""Works out what there is to say about one patient, from one guided forest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from survband_app.study.analysis import BandSettings, ForestPlan, difference_band, predict_bands
from survband_app.study.cautions import collected_cautions
from survband_app.study.horizons import usual_horizons
from survband_app.study.outlook.fields import Field
from survband_app.study.subjects import Subject, Value, as_frame, cautions_about, in_training
from survband_core.bands import CAUTIONS, Band
from survband_core.cohort import Cohort
from survband_core.estimators import GuidedSurvivalForest, Insight
from survband_core.explanation import (
    Reasons,
    Similar,
    find_reasons,
    similar_patients,
    typical_values,
    unseen_pair,
)
from survband_core.messages import quoted
from survband_core.readouts import survival_at
from survband_core.threads import Progress

_FLAGS = {
    "not_converged": "The model's fit did not settle, so this answer may be wrong.",
    "edge": "This patient is at the edge of the data, so the limits may miss the truth.",
    "disagreement": "Similar patients fared differently from what the model expects, so the "
    "limits may miss the truth.",
    "early_start": "Few such patients were being followed at the start, so the limits may miss "
    "the truth. Start later.",
    "short_follow_up": "Some of the patients that this answer averages over were followed for "
    "less time than the curve shows. Fill in more values.",
    "many_covariates": "The data have too many covariates for their events, so the limits are "
    "wide.",
    "few_events": "The data hold few events, so every answer stays close to the whole cohort's.",
}


@dataclass(frozen=True, eq=False)
class Outlook:
    """``warning`` is the one line that most needs saying, if any; ``cautions`` say it all."""

    subject: Subject
    band: Band  # of survival, free of every event
    incidences: Mapping[int, Band]  # by cause, if events compete
    warning: str
    cautions: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class WhatIf:
    pinned: Outlook
    difference: Band  # the patient's survival, or a cause's incidence, minus the pinned one's


@dataclass(frozen=True, eq=False)
class Outlooks:
    """Answers are for those free of every event at ``start``, and can be read at ``times``."""

    plan: ForestPlan
    settings: BandSettings
    forest: GuidedSurvivalForest
    times: tuple[float, ...]
    start: float = 0.0

    @property
    def cohort(self) -> Cohort:
        return self.plan.cohort

    @cached_property
    def order(self) -> list[int]:
        """The covariates, from those that matter most."""
        return np.argsort(-Insight(self.forest).strengths(), kind="stable").tolist()

    def field(self, place: int) -> Field:
        if place not in self._fields:
            self._fields[place] = Field.of(self.cohort, place)
        return self._fields[place]

    def cause_of(self, chosen: int | None) -> int | None:
        """None unless events compete."""
        causes = self.forest.causes_
        return None if not self.cohort.causes else chosen if chosen in causes else causes[0]

    def time_of(self, chosen: float | None) -> float:
        return chosen if chosen and chosen in self.times else self._usual_time

    @cached_property
    def _usual_time(self) -> float:
        """As late as people usually ask about, and as a typical patient's curve is supported."""
        latest = max(usual_horizons(self.cohort, self.start))
        usable = [t for t in self.times if survival_at(self.typical.band, t).supported]
        return max((t for t in usable if t <= latest), default=self.times[0])

    @cached_property
    def typical(self) -> Outlook:
        return self.outlook(Subject("", tuple(typical_values(self.cohort.X))))

    @cached_property
    def everyone(self) -> Similar:
        return self._among(np.ones(len(self.cohort.y)))

    def prepared(self) -> "Outlooks":
        """With all that every patient shares worked out, so that a page need not wait for it."""
        _ = self.order, self._usual_time, self.everyone
        return self

    def outlook(self, subject: Subject, progress: Progress | None = None) -> Outlook:
        def band_of(cause: int | None) -> Band:
            asked = self.forest, self.cohort, [subject], self.settings, progress, self._band_times
            return predict_bands(*asked, cause=cause, start=self.start)[0].band

        band = band_of(None).survival()
        incidences = {x: band_of(x) for x in (self.forest.causes_ if self.cohort.causes else ())}
        flags = {*band.flags, *(flag for own in incidences.values() for flag in own.flags)}
        rare = [
            f"The data hold few cases of {self.cohort.causes[cause - 1]}, so that chance stays "
            "close to the whole cohort's."
            for cause, own in incidences.items()
            if "few_events" in own.flags and "few_events" not in band.flags
        ]
        raised = [flag for flag in _FLAGS if flag in flags and not (rare and flag == "few_events")]
        (of_values,) = cautions_about(self.cohort, self.plan.held_out, [subject], guided=True)
        strange = self._strange(subject.values)
        lines = [*strange, *(_FLAGS[flag] for flag in raised), *rare]
        cautions = (*strange, *(CAUTIONS[flag] for flag in raised), *rare, *of_values)
        return Outlook(subject, band, incidences, lines[0] if lines else "", cautions)

    def what_if(
        self, subject: Subject, pinned: Outlook, cause: int | None, progress: Progress | None = None
    ) -> WhatIf:
        asked = self.forest, self.cohort, (subject, pinned.subject), self.settings, progress
        found = difference_band(*asked, "survival", self._band_times, cause=cause, start=self.start)
        return WhatIf(pinned, found)

    def reasons(
        self, subject: Subject, cause: int | None, progress: Progress | None = None
    ) -> Reasons:
        """In the chance of not having had the event, at each of ``times``."""
        insight = Insight(self.forest, cause, self.start)

        def predict(rows: list[list[Value]]) -> np.ndarray:
            X = as_frame(self.cohort, [Subject("", tuple(row)) for row in rows])
            return insight.survival(X, self.times, progress)

        with collected_cautions():
            return find_reasons(predict, subject.values, self.typical.subject.values, self.order)

    def similar(self, subject: Subject, cause: int | None) -> Similar:
        """Their rows are the cohort's."""
        weights = np.zeros(len(self.cohort.y))
        with collected_cautions():
            found = Insight(self.forest, cause).weights(as_frame(self.cohort, [subject]))
        weights[in_training(self.cohort, self.plan.held_out)] = found
        return self._among(weights)

    def _among(self, weights: np.ndarray) -> Similar:
        return similar_patients(weights, self.cohort.y, self.cohort.entry, self.start)

    @cached_property
    def _fields(self) -> dict[int, Field]:
        return {}

    @cached_property
    def _band_times(self) -> tuple[float, ...] | None:
        return self.plan.band_times(self.times, self.start)

    @cached_property
    def _covariates(self) -> pd.DataFrame:
        return self.plan.training()[0]

    def _strange(self, values: Sequence[Value]) -> list[str]:
        """What no training patient has: a value, or two levels together."""
        X, lines = self._covariates, []
        for place in self.order:
            value, column = values[place], X.iloc[:, place]
            if isinstance(value, float) and not column.min() <= value <= column.max():
                low, high = (self.field(place).text(x) for x in (column.min(), column.max()))
                return [
                    f"Unusual: {self._named(place, value)} is beyond the data ({low} to {high})."
                ]
            if isinstance(value, str) and not (column == value).any():
                lines.append(f"Unusual: no other patient has {self._named(place, value)}.")
        if pair := unseen_pair(X, values, self.order):
            both = " and ".join(self._named(place, values[place]) for place in pair)
            lines.append(f"Unusual: no patient in the data has both {both}. Check the two.")
        return lines[:1]

    def _named(self, place: int, value: Value) -> str:
        field = self.field(place)
        return f"{field.name} {quoted(value) if isinstance(value, str) else field.text(value)}"
