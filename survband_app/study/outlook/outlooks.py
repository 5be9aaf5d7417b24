"""Works out what there is to say about one patient, from one guided forest."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from survband_app.study.analysis import BandSettings, ForestPlan, difference_band, predict_bands
from survband_app.study.cautions import collected_cautions
from survband_app.study.horizons import usual_horizons
from survband_app.study.outlook.fields import Field
from survband_app.study.subjects import Subject, Value, as_frame, cautions_about, in_training
from survband_core.bands import Band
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
    "few_events": "The data hold few events, so every answer stays close to the whole cohort's.",
}


@dataclass(frozen=True, eq=False)
class Outlook:
    """``warning`` is the one line that most needs saying, if any; ``cautions`` say it all."""

    subject: Subject
    band: Band  # of survival
    warning: str
    cautions: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class WhatIf:
    pinned: Outlook
    difference: Band  # the patient's survival minus the pinned patient's


@dataclass(frozen=True, eq=False)
class Outlooks:
    """Answers can be read at any of ``times``."""

    plan: ForestPlan
    settings: BandSettings
    forest: GuidedSurvivalForest
    times: tuple[float, ...]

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

    @cached_property
    def usual_time(self) -> float:
        """As late as people usually ask about, and as a typical patient's curve is supported."""
        latest = max(usual_horizons(self.cohort))
        usable = [t for t in self.times if survival_at(self.typical.band, t).supported]
        return max((t for t in usable if t <= latest), default=self.times[0])

    @cached_property
    def typical(self) -> Outlook:
        return self.outlook(Subject("", tuple(typical_values(self.cohort.X))))

    @cached_property
    def everyone(self) -> Similar:
        return similar_patients(np.ones(len(self.cohort.y)), self.cohort.y)

    def prepared(self) -> "Outlooks":
        """With all that every patient shares worked out, so that a page need not wait for it."""
        _ = self.order, self.usual_time, self.everyone
        return self

    def outlook(self, subject: Subject, progress: Progress | None = None) -> Outlook:
        (shown,) = predict_bands(
            self.forest, self.cohort, [subject], self.settings, progress, self._band_times
        )
        band = shown.band.survival()
        (of_values,) = cautions_about(self.cohort, self.plan.held_out, [subject], guided=True)
        strange = self._strange(subject.values)
        lines = [*strange, *(line for flag, line in _FLAGS.items() if flag in band.flags)]
        cautions = (*strange, *band.cautions, *of_values)
        return Outlook(subject, band, lines[0] if lines else "", cautions)

    def what_if(
        self, subject: Subject, pinned: Outlook, progress: Progress | None = None
    ) -> WhatIf:
        pair = subject, pinned.subject
        difference = difference_band(
            self.forest, self.cohort, pair, self.settings, progress, "survival", self._band_times
        )
        return WhatIf(pinned, difference)

    def reasons(self, subject: Subject, progress: Progress | None = None) -> Reasons:
        """In survival, at each of ``times``."""

        def predict(rows: list[list[Value]]) -> np.ndarray:
            X = as_frame(self.cohort, [Subject("", tuple(row)) for row in rows])
            return Insight(self.forest).survival(X, self.times, progress)

        with collected_cautions():
            return find_reasons(predict, subject.values, self.typical.subject.values, self.order)

    def similar(self, subject: Subject) -> Similar:
        """Their rows are the cohort's."""
        weights = np.zeros(len(self.cohort.y))
        with collected_cautions():
            found = Insight(self.forest).weights(as_frame(self.cohort, [subject]))
        weights[in_training(self.cohort, self.plan.held_out)] = found
        return similar_patients(weights, self.cohort.y)

    @cached_property
    def _fields(self) -> dict[int, Field]:
        return {}

    @cached_property
    def _band_times(self) -> tuple[float, ...] | None:
        return self.plan.band_times(self.times)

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
