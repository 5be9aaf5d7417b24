"""The visitor's choices that make sense for one data set only."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from survband_app.study import (
    MAX_SHOWN,
    PAPER_PATIENTS,
    ForestPlan,
    Preface,
    Subject,
    View,
    form_patients,
    free_label,
    from_row,
    never_at_risk,
    usual_horizons,
)
from survband_app.study.outlook import Consultation
from survband_app.study.wording import GUIDED, PUBLISHED, Name, Naming, Terms, standing_cautions
from survband_core.cohort import SAMPLES, Cohort, check_outcomes, with_tolerance
from survband_core.explanation import Ties


@dataclass
class Choices:
    """Patients are named by label, whether they are from the data or in ``new``.

    ``times`` are the horizons in the box, and ``sizes`` the settings moved off their default.
    ``method`` is that of a reopened study, until the visitor chooses another.
    ``consultation`` is the Patient page's, once it has been opened.
    ``cause`` is None for any event, and ``chosen_start`` for the forest's own.
    ``named`` has what the visitor called covariates. Every reading of a file shares the one dict.
    ``unchosen`` are those whom the app put on the chart, or the visitor took out of the report.
    ``has_picked`` says that the visitor, or a saved study, has said whom the report is about.
    ``away`` are those who were on the chart, and did not reach the landmark.
    """

    cohort: Cohort
    labels: list[str]
    times: tuple[float, ...]
    roles: Mapping[str, str] = field(default_factory=dict)
    new: dict[str, Subject] = field(default_factory=dict)
    pair: tuple[str, ...] = ()
    sizes: dict[str, int] = field(default_factory=dict)
    view: View = field(default_factory=View)
    method: str | None = None
    editing: str | None = None
    uploaded: tuple[str, ...] = ()
    consultation: Consultation | None = None
    cause: int | None = None
    chosen_start: float | None = None
    named: dict[str, Name] = field(default_factory=dict)
    unchosen: set[Subject] = field(default_factory=set)
    has_picked: bool = False
    away: tuple[str, ...] = ()
    preface: Preface = field(default_factory=Preface)
    _naming: tuple[dict[str, Name], Naming] | None = None
    _usual_starts: dict[frozenset[int], float] = field(default_factory=dict)
    _from_data: dict[str, Subject] = field(default_factory=dict)

    @cached_property
    def row_of(self) -> dict[str, int]:
        return {label: row for row, label in enumerate(self.cohort.labels)}

    @cached_property
    def terms(self) -> Terms:
        return Terms.of(self.cohort)

    @property
    def naming(self) -> Naming:
        if self._naming is None or self._naming[0] != self.named:
            self._naming = dict(self.named), Naming.of(self.cohort, self.named)
        return self._naming[1]

    @property
    def standing_cautions(self) -> list[str]:
        return standing_cautions(self.cohort)

    @cached_property
    def ties(self) -> Ties:
        return Ties.of(self.cohort.X)

    @property
    def is_form_stopped(self) -> bool:
        """Whether the Patient page gives no answer for what has been entered there."""
        form, cohort = self.consultation, self.cohort
        if form is None or form.is_age_beyond(cohort):
            return form is not None
        return not form.is_empty and bool(
            form.stops(cohort, self.ties.clashes(form.in_effect(cohort).entered.values))
        )

    @cached_property
    def cause_codes(self) -> tuple[int, ...]:
        """Those that occur, if events compete."""
        return check_outcomes(self.cohort.y).causes if self.terms.causes else ()

    @cached_property
    def never_at_risk(self) -> frozenset[int]:
        return never_at_risk(self.cohort)

    @property
    def usual_start(self) -> float:
        rows = self.held_out
        if rows not in self._usual_starts:
            self._usual_starts[rows] = ForestPlan(self.cohort, rows).usual_start
        return self._usual_starts[rows]

    @property
    def start(self) -> float:
        return self.usual_start if self.chosen_start is None else self.chosen_start

    def start_at(self, start: float | None) -> None:
        """Read-out times move with the start, unless they were the visitor's own."""
        were_usual = self.times == usual_horizons(self.cohort, self.start)
        self.chosen_start = start
        if were_usual or not self.later_times:
            self.times = usual_horizons(self.cohort, self.start)

    @property
    def later_times(self) -> tuple[float, ...]:
        after = with_tolerance(self.start)
        return tuple(time for time in self.times if time > after)

    @property
    def horizons(self) -> tuple[float, ...]:
        return self.later_times or usual_horizons(self.cohort, self.start)

    @property
    def everyone(self) -> list[str]:
        return [*self.new, *self.cohort.labels]

    def subject(self, label: str) -> Subject:
        if label in self.new:
            return self.new[label]
        if label not in self._from_data:
            self._from_data[label] = from_row(self.cohort, self.row_of[label])
        return self._from_data[label]

    @property
    def subjects(self) -> tuple[Subject, ...]:
        """Those on the chart. A new patient joins them once something is known."""
        return tuple(subject for subject in map(self.subject, self.labels) if not subject.is_blank)

    @property
    def compared(self) -> tuple[Subject, Subject] | None:
        """The pair chosen as far as they are still shown, made up from the first of the others."""
        shown = {subject.label: subject for subject in self.subjects}
        found = [shown[label] for label in dict.fromkeys([*self.pair, *shown]) if label in shown]
        return (found[0], found[1]) if len(found) > 1 else None

    @property
    def form_patients(self) -> tuple[Subject, ...]:
        return form_patients(
            None if self.is_form_stopped else self.consultation, self.new, self.is_taken
        )

    @property
    def reportable(self) -> tuple[Subject, ...]:
        return tuple(dict.fromkeys([*self.form_patients, *self.subjects]))

    @property
    def reported(self) -> tuple[Subject, ...]:
        """Those chosen. The paper's two stand in until the Patient page has someone."""
        chosen = [subject for subject in self.reportable if subject not in self.unchosen]
        if self.is_veteran and not (self.has_picked or set(chosen) & set(self.form_patients)):
            return tuple(x for x in self.subjects if x in chosen or x.label in PAPER_PATIENTS)
        return tuple(chosen[:MAX_SHOWN])

    def report_on(self, subjects: Iterable[Subject]) -> None:
        self.unchosen, self.has_picked = set(self.reportable) - set(subjects), True

    @property
    def held_out(self) -> frozenset[int]:
        return frozenset(subject.row for subject in self.subjects if subject.row is not None)

    @property
    def n_training(self) -> int:
        return len(self.cohort.y) - len(self.held_out | self.never_at_risk)

    @property
    def is_full(self) -> bool:
        return len(self.labels) >= MAX_SHOWN

    @property
    def is_veteran(self) -> bool:
        return self.cohort.name == SAMPLES["veteran"].title

    @property
    def examples(self) -> list[str]:
        """Those on the chart until the visitor chooses."""
        first = PAPER_PATIENTS if self.is_veteran else self.cohort.labels[:2]
        return [label for label in first if label in self.row_of]

    @property
    def shows_examples(self) -> bool:
        return self.labels == self.examples and self.unchosen >= {*self.subjects} and not self.away

    @property
    def is_paper_example(self) -> bool:
        return self.is_veteran and set(self.labels) == set(PAPER_PATIENTS)

    @property
    def usual_method(self) -> str:
        """The paper's data start on the paper's band."""
        return PUBLISHED if self.is_veteran else GUIDED

    def is_taken(self, label: str) -> bool:
        return label in self.new or label in self.row_of

    def free_label(self, wanted: str | None = None) -> str:
        return free_label(wanted, self.is_taken)

    def show(self, label: str) -> None:
        if label not in self.labels and not self.is_full:
            self.labels.append(label)
        self.unchosen.discard(self.subject(label))

    def show_these(self, labels: list[str]) -> None:
        self.unchosen -= {self.subject(label) for label in labels if label not in self.labels}
        self.labels = labels

    def compare(self, *pair: str) -> None:
        """To compare a patient with another is to choose both."""
        self.pair = pair
        self.unchosen -= set(map(self.subject, pair))

    def show_only(self, label: str) -> None:
        self.labels = []
        self.show(label)

    def rename(self, old: str, label: str) -> None:
        def renamed(labels: Iterable[str]) -> list[str]:
            return [label if each == old else each for each in labels]

        self.new[old] = replace(self.new[old], label=label)
        self.new = {subject.label: subject for subject in self.new.values()}
        self.labels, self.pair = renamed(self.labels), tuple(renamed(self.pair))
        self.uploaded, self.editing = tuple(renamed(self.uploaded)), label

    def delete(self, label: str) -> None:
        self.new.pop(label, None)
        self.labels = [each for each in self.labels if each != label]
        self.uploaded = tuple(each for each in self.uploaded if each != label)

    def add(self, subject: Subject, shown: bool) -> str:
        """Add a new patient, and return their label: their own, unless it is taken."""
        label = self.free_label(subject.label)
        self.new[label] = replace(subject, label=label)
        if shown:
            self.show(label)
        return label
