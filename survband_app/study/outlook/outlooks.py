"""Works out what there is to say about one patient, from one guided forest."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from survband_app.study.analysis import BandSettings, ForestPlan, difference_band, predict_bands
from survband_app.study.cautions import collected_cautions
from survband_app.study.horizons import usual_horizons
from survband_app.study.outlook.consultation import Consultation
from survband_app.study.outlook.evidence import Findings
from survband_app.study.outlook.form import Form
from survband_app.study.outlook.overlap import Overlap
from survband_app.study.outlook.treatment import InData, Published, Treatment, arm_names
from survband_app.study.subjects import Subject, as_frame, in_training
from survband_app.study.wording import GUIDED, Naming
from survband_core.bands import CAUTIONS, Band
from survband_core.cohort import Cohort
from survband_core.estimators import BandForest, GuidedSurvivalForest, Insight
from survband_core.explanation import Reasons, Similar, Ties, find_reasons, similar_patients
from survband_core.messages import Refusal
from survband_core.readouts import incidence_at, survival_at
from survband_core.threads import Progress

# The flags that earn a line beside the answer. The most needed comes first.
FLAGS = {
    "not_converged": "The model's fit did not settle, so this answer may be wrong.",
    "edge": "This patient is at the edge of the data, so the limits may miss the truth.",
    "disagreement": "Similar patients fared differently from what the model expects, so the "
    "limits may miss the truth.",
    "early_start": "Few such patients were being followed at the start, so the limits may miss "
    "the truth. Start later.",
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
class Arm:
    """``benefit`` is its curve less the reference's, as for a what-if. The reference has none.
    ``lack`` says why it gets no number, if patients like this one hardly ever had it."""

    name: str
    outlook: Outlook
    benefit: Band | None = None
    lack: str = ""


@dataclass(frozen=True, eq=False)
class Groundwork:
    """What a cohort tells whoever is left out of training: its ties, and its own curve. That is a
    forest's with no covariates, which weighs every patient alike."""

    ties: Ties
    plan: ForestPlan
    forest: BandForest

    @classmethod
    def of(cls, cohort: Cohort, ties: Ties, progress: Progress | None = None) -> Self:
        alike = replace(cohort, X=cohort.X[[]])
        plan = ForestPlan.for_method(GUIDED, alike, frozenset(), n_pairs=2)
        return cls(ties, plan, plan.fit(progress))


@dataclass(frozen=True, eq=False)
class Outlooks:
    """Answers are for those free of every event at ``start``, and can be read at ``times``."""

    form: Form
    groundwork: Groundwork
    settings: BandSettings
    times: tuple[float, ...]
    start: float = 0.0

    @property
    def plan(self) -> ForestPlan:
        return self.form.plan

    @property
    def forest(self) -> GuidedSurvivalForest:
        return self.form.forest

    @property
    def cohort(self) -> Cohort:
        return self.plan.cohort

    @property
    def overlap(self) -> Overlap:
        return Overlap(self.forest, self.cohort, self.form.naming)

    def time_of(self, chosen: float | None) -> float:
        return chosen if chosen and chosen in self.times else self._usual_time

    @cached_property
    def _usual_time(self) -> float:
        """As late as people usually ask about, and as most patients' curves are supported."""
        latest = max(usual_horizons(self.cohort, self.start))
        outcomes = self.plan.outcomes
        # A patient's neighbours are about 2.5 √n of the n, and five of them must remain.
        needed = 2 * np.sqrt(len(outcomes.time))
        usable = (t for t in self.times if np.sum(outcomes.time >= t) >= needed)
        return max((t for t in usable if t <= latest), default=self.times[0])

    @cached_property
    def _band_times(self) -> tuple[float, ...] | None:
        return self.plan.band_times(self.times, self.start)

    @cached_property
    def everyone(self) -> Outlook:
        plan = self.groundwork.plan
        times = plan.band_times(self.times, self.start)
        found = self._outlook(self.groundwork.forest, plan.cohort, Subject("", ()), times)
        return replace(found, subject=Subject.blank(self.cohort))

    def prepared(self) -> "Outlooks":
        """With all that every patient shares worked out, so that a page need not wait for it."""
        _ = self.form.order, self._usual_time, self.everyone
        return self

    def outlook(self, subject: Subject, progress: Progress | None = None) -> Outlook:
        if subject.is_unasked:
            return self.everyone
        return self._outlook(self.forest, self.cohort, subject, self._band_times, progress)

    def what_if(
        self, subject: Subject, pinned: Outlook, cause: int | None, progress: Progress | None = None
    ) -> WhatIf:
        asked = self.forest, self.cohort, (subject, pinned.subject), self.settings, progress
        found = difference_band(*asked, "survival", self._band_times, cause=cause, start=self.start)
        return WhatIf(pinned, found)

    def arms(
        self,
        outlook: Outlook,
        treatment: Treatment,
        cause: int | None,
        progress: Progress | None = None,
    ) -> tuple[Arm, ...]:
        """``outlook`` is the reference's, which comes first."""
        names, subject = arm_names(treatment, self.cohort, self.form.naming), outlook.subject
        if isinstance(treatment, Published):
            return Arm(names[0], outlook), Arm(names[1], *_treated(outlook, treatment, cause))
        place = self.cohort.X.columns.get_loc(treatment.column)
        reference, *others = treatment.arms(self.cohort)
        arms = [Arm(names[0], outlook, None, self.overlap.lack(subject, place, reference))]
        for name, value in zip(names[1:], others, strict=True):
            treated = subject.with_value(place, value)
            benefit = self.what_if(treated, outlook, cause, progress).difference
            lack = self.overlap.lack(subject, place, value)
            arms.append(Arm(name, self.outlook(treated, progress), benefit, lack))
        return tuple(arms)

    def findings(
        self, treatment: InData, time: float, cause: int | None, progress: Progress | None = None
    ) -> Findings | str:
        """What the whole cohort shows of it, or else why that cannot be said."""
        asked = treatment.column, treatment.reference, treatment.randomised, time, cause, self.start
        if asked not in self._findings:
            try:
                found = Findings.of(self.cohort, self.forest, *asked, self.form.naming, progress)
            except Refusal as refusal:
                return str(refusal)
            self._findings[asked] = found
        return self._findings[asked]

    @cached_property
    def _findings(self) -> dict[Hashable, Findings]:
        return {}

    def reasons(
        self, subject: Subject, cause: int | None, progress: Progress | None = None
    ) -> Reasons:
        """In the chance of not having had the event, at each of ``times``."""
        insight, known = Insight(self.forest, cause, self.start), self.form.known(subject)
        known += [place for place in self.form.hidden if subject.values[place] is not None]

        def predict(stages: list[list[int]]) -> np.ndarray:
            partly = [subject.without({*range(len(subject.values))} - {*own}) for own in stages]
            return insight.survival(as_frame(self.cohort, partly), self.times, progress)

        everyone = self.everyone
        if cause is None:
            start = [survival_at(everyone.band, time).estimate for time in self.times]
        else:
            start = [1 - incidence_at(everyone.incidences[cause], t).estimate for t in self.times]
        with collected_cautions():
            return find_reasons(predict, self.groundwork.ties.groups(known), np.array(start))

    def similar(self, subject: Subject, cause: int | None) -> Similar:
        """Their rows are the cohort's."""
        weights = np.zeros(len(self.cohort.y))
        with collected_cautions():
            found = Insight(self.forest, cause).weights(as_frame(self.cohort, [subject]))
        weights[in_training(self.cohort, self.plan.held_out)] = found
        return similar_patients(weights, self.cohort.y, self.cohort.entry, self.start)

    def _outlook(
        self,
        forest: BandForest,
        cohort: Cohort,
        subject: Subject,
        times: tuple[float, ...] | None,
        progress: Progress | None = None,
    ) -> Outlook:
        def band_of(cause: int | None) -> Band:
            asked = forest, cohort, [subject], self.settings, progress, times
            return predict_bands(*asked, cause=cause, start=self.start)[0].band

        band = band_of(None).survival()
        incidences = {x: band_of(x) for x in (forest.causes_ if self.cohort.causes else ())}
        flags = {*band.flags, *(flag for own in incidences.values() for flag in own.flags)}
        rare = [
            f"The data hold few cases of {self.cohort.causes[cause - 1]}, so that chance stays "
            "close to the whole cohort's."
            for cause, own in incidences.items()
            if "few_events" in own.flags and "few_events" not in band.flags
        ]
        flags -= {"few_events"} if rare else set()
        lines = [*(line for flag, line in FLAGS.items() if flag in flags), *rare]
        cautions = (*(text for flag, text in CAUTIONS.items() if flag in flags), *rare)
        return Outlook(subject, band, incidences, lines[0] if lines else "", cautions)


def _treated(outlook: Outlook, treatment: Published, cause: int | None) -> tuple[Outlook, Band]:
    """With its benefit: in the incidence of `cause`, or else in survival."""
    apply = partial(
        treatment.ratio.apply, cause=treatment.cause, incidences=list(outlook.incidences.values())
    )
    found = {
        code: apply(band) for code, band in [(None, outlook.band), *outlook.incidences.items()]
    }
    incidences = {code: band for code, (band, _) in found.items() if code}
    return replace(outlook, band=found[None][0], incidences=incidences), found[cause][1]


def outlooks_for(
    plan: ForestPlan,
    settings: BandSettings,
    consultation: Consultation,
    groundwork: Groundwork,
    naming: Naming,
    forest: BandForest,
) -> Outlooks:
    assert isinstance(forest, GuidedSurvivalForest)
    start = consultation.start_in(plan.cohort)
    form, times = (
        Form(plan, forest, groundwork.ties, naming),
        consultation.times(plan.cohort, start),
    )
    return Outlooks(form, groundwork, settings, times, start).prepared()
