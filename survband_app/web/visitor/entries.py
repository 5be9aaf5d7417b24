"""What a visitor entered for one data set, by name, so that it outlasts the data's columns."""

from dataclasses import dataclass, replace
from typing import Self

from survband_app.study import (
    MAX_SHOWN,
    Preface,
    Subject,
    Value,
    View,
    fits,
    from_row,
    usual_horizons,
)
from survband_app.study.outlook import Consultation, Published
from survband_app.web.visitor.choices import Choices
from survband_core.cohort import Cohort


@dataclass(frozen=True)
class _Patient:
    """``origin`` is the label of the patient in the data whom this one is, or was copied from."""

    label: str
    values: dict[str, Value]
    origin: str | None
    is_new: bool

    @classmethod
    def of(cls, subject: Subject, cohort: Cohort) -> Self:
        values = dict(subject.aside)
        for place, (name, value) in enumerate(zip(cohort.X, subject.values, strict=True)):
            if place not in subject.unasked and (value is not None or name not in values):
                values[name] = value
        origin = subject.away if subject.row is None else cohort.labels[subject.row]
        is_waiting = bool(subject.away) and subject.is_unasked and not subject.label
        return cls(subject.label, values, origin, subject.is_new and not is_waiting)

    def among(self, choices: Choices) -> Subject:
        """A value that has no place in these data is put aside until it has one again."""
        X, row = choices.cohort.X, choices.row_of.get(self.origin or "")
        if row is not None and not self.is_new:
            return from_row(choices.cohort, row)
        is_away = row is None and self.origin in choices.cohort.whole.labels
        away = self.origin if is_away else None
        if is_away and not self.is_new:
            return replace(Subject.blank(choices.cohort), away=away)
        fitting = {k: v for k, v in self.values.items() if k in X and fits(X[k], v)}
        aside = tuple(item for item in self.values.items() if item[0] not in fitting)
        unasked = frozenset(place for place, name in enumerate(X) if name not in fitting)
        values = tuple(map(fitting.get, X))
        return Subject(self.label, values, row, unasked=unasked, aside=aside, away=away)


@dataclass(frozen=True)
class _Form:
    """``names`` are those of the covariates that the consultation's places stood for."""

    consultation: Consultation
    names: tuple[str, ...]
    patient: _Patient
    pinned: _Patient | None

    def among(self, choices: Choices, same_clock: bool, same_causes: bool) -> Consultation:
        old, patient, now = self.consultation, self.patient.among(choices), choices.cohort.X

        def moved(places: frozenset[int]) -> frozenset[int]:
            names = {self.names[place] for place in places}
            return frozenset(j for j, name in enumerate(now) if name in names) - patient.unasked

        found = replace(
            old,
            patient=patient,
            assumed=moved(old.assumed),
            filled=frozenset(),
            confirmed=frozenset(map(moved, old.confirmed)),
            pinned=self.pinned.among(choices) if self.pinned else None,
            time=old.time if same_clock else None,
            start=old.start if same_clock and not choices.cohort.landmark else None,
            cause=old.cause if same_causes else None,
            treatment=old.treatment if self._has_treatment(choices, same_causes) else None,
        )
        # What was filled in followed from the data as they were.
        return found.filled_in(choices.ties) if old.filled else found

    def _has_treatment(self, choices: Choices, same_causes: bool) -> bool:
        own = self.consultation.treatment
        is_for_same_event = same_causes or not isinstance(own, Published)
        return own is not None and is_for_same_event and own.suits(choices.cohort)


@dataclass(frozen=True)
class Entries:
    """It holds no data. The fields are those of ``Choices``, with None for the usual times."""

    covariates: frozenset[str]
    clock: tuple[str | None, bool]
    causes: tuple[str, ...]
    outcomes: int
    new: tuple[_Patient, ...]
    form: _Form | None
    labels: tuple[str, ...]
    uploaded: tuple[str, ...]
    pair: tuple[str, ...]
    sizes: dict[str, int]
    view: View
    method: str | None
    times: tuple[float, ...] | None
    landmark: float
    chosen_start: float | None
    cause: int | None
    unchosen: frozenset[str]
    preface: Preface

    @classmethod
    def of(cls, choices: Choices) -> Self:
        cohort, form = choices.cohort, None
        if own := choices.consultation:
            pinned = _Patient.of(own.pinned, cohort) if own.pinned else None
            form = _Form(own, tuple(cohort.X), _Patient.of(own.entered, cohort), pinned)
        return cls(
            frozenset(cohort.X),
            (cohort.time_unit, cohort.by_age),
            choices.terms.causes,
            _fingerprint(cohort),
            tuple(
                _Patient.of(subject, cohort) for subject in choices.new.values() if subject.values
            ),
            form,
            () if choices.shows_examples else (*choices.labels, *choices.away),
            choices.uploaded,
            choices.pair,
            choices.sizes,
            choices.view,
            choices.method,
            None if choices.times == usual_horizons(cohort) else choices.times,
            _landmark(cohort),
            choices.chosen_start,
            choices.cause,
            frozenset(x.label for x in choices.reportable if x in choices.unchosen),
            choices.preface,
        )

    def suit(self, cohort: Cohort) -> bool:
        """Whether data of another name have much the same covariates, as a later export does."""
        shared = self.covariates.intersection(cohort.X)
        return 2 * len(shared) > max(len(self.covariates), cohort.X.shape[1])

    def restore(self, choices: Choices) -> None:
        """To the same data, read again or in another way."""
        self._add_patients(choices, self.new, self.form, self.labels)
        choices.pair, choices.sizes, choices.view = self.pair, self.sizes, self.view
        choices.method, choices.preface = self.method, self.preface
        choices.unchosen = {x for x in choices.reportable if x.label in self.unchosen}
        if self._same_clock(choices):
            choices.times = self.times or choices.times
            if self.landmark == _landmark(choices.cohort):
                choices.chosen_start = self.chosen_start
        choices.away = tuple(
            x for x in self.labels if not choices.is_taken(x) and x in choices.cohort.whole.labels
        )
        if self._same_causes(choices) and self.cause in (None, *choices.cause_codes):
            choices.cause = self.cause

    def lend_patients(self, choices: Choices) -> None:
        """To other data, in which the same label may be someone else."""

        def stranger(patient: _Patient, label: str) -> _Patient:
            return _Patient(label, patient.values, None, True)

        form = None
        if self.form and self.form.patient.is_new:
            pinned = self.form.pinned and stranger(self.form.pinned, "")
            # Whether these other patients were randomised, or treated, has not been asked.
            asked = replace(self.form.consultation, treatment=None)
            form = _Form(asked, self.form.names, stranger(self.form.patient, ""), pinned)
        new = tuple(stranger(patient, patient.label) for patient in self.new)
        shown = tuple(patient.label for patient in new if patient.label in self.labels)
        self._add_patients(choices, new, form, shown)

    def _same_clock(self, choices: Choices) -> bool:
        cohort = choices.cohort
        return self.clock == (cohort.time_unit, cohort.by_age) or self._same_outcomes(choices)

    def _same_causes(self, choices: Choices) -> bool:
        return self.causes == choices.terms.causes or self._same_outcomes(choices)

    def _same_outcomes(self, choices: Choices) -> bool:
        """If so, a new unit or name is only another word for the same numbers."""
        return self.outcomes == _fingerprint(choices.cohort)

    def _add_patients(
        self,
        choices: Choices,
        new: tuple[_Patient, ...],
        form: _Form | None,
        shown: tuple[str, ...],
    ) -> None:
        now_called = {label: label for label in shown if label in choices.row_of}
        for patient in new:
            label = now_called[patient.label] = choices.free_label(patient.label)
            choices.new[label] = replace(patient.among(choices), label=label)
        choices.labels = [now_called[x] for x in shown if x in now_called][:MAX_SHOWN]
        choices.uploaded = tuple(now_called[x.label] for x in new if x.label in self.uploaded)
        if form:
            same = self._same_clock(choices), self._same_causes(choices)
            choices.consultation = form.among(choices, *same)


def _fingerprint(cohort: Cohort) -> int:
    y = cohort.whole.y
    return hash((y["time"].tobytes(), y["event"].tobytes(), cohort.by_age))


def _landmark(cohort: Cohort) -> float:
    return cohort.landmark.time if cohort.landmark else 0.0
