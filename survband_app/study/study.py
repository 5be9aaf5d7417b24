"""All that a visitor has chosen, and the bands that follow from it. Nothing here draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from survband_app.study.analysis import (
    SCALES,
    BandSettings,
    ForestPlan,
    SubjectBand,
    band_cautions,
    difference_band,
    predict_bands,
)
from survband_app.study.outlook import Consultation, Overlap
from survband_app.study.preface import Preface
from survband_app.study.subjects import Subject
from survband_app.study.wording import GUIDED, Name, Naming, Terms, patient_name, standing_cautions
from survband_app.version import VERSION
from survband_core.bands import CAUTIONS, Band
from survband_core.cohort import Cohort
from survband_core.estimators import BandForest, GuidedSurvivalForest
from survband_core.reading import Roles
from survband_core.threads import Progress

_RECORDED = (
    *("time", "start", "censored_time", "closing_date", "entry", "event", "event_values"),
    *("competing_event", "competing_time", "competing_values", "label", "visit_time"),
)
# Flags that are about the data, and are said once if every band has them.
_ABOUT_THE_FIT = ("not_converged", "few_events", "many_covariates", "tied_times", "early_start")


def roles_record(roles: Roles) -> dict[str, str]:
    """How a file was read, as text for the report and the saved study."""
    record = {name: getattr(roles, name) for name in _RECORDED}
    record["event_values"] = ", ".join(map(str, roles.event_values or ()))
    record["competing_values"] = ", ".join(map(str, roles.competing_values or ()))
    record["composite"] = "yes" * roles.composite
    record["first_row"] = "yes" * roles.first_row
    record["keep"] = ", ".join(f"{name} = {value}" for name, value in roles.keep.items())
    return {name: str(value) for name, value in record.items() if value}


@dataclass(frozen=True)
class View:
    """How the curves are drawn. It changes no patient's band."""

    scale: str = SCALES[0]
    kaplan_meier: bool = False
    pointwise: bool = False


@dataclass(frozen=True)
class Study:
    """``subjects`` are those shown, and ``new_patients`` all that were entered, shown or not.

    ``roles`` records which columns of the user's file gave the follow-up, event and labels.
    The curves are for ``cause``, or else for any event, and start where the forest does unless a
    start is chosen. ``named`` has what the user called covariates, by their names in the data.
    ``from_list`` are the labels of the new patients that came from an uploaded list.
    ``unchosen`` are patients, shown or in the consultation, whose rows no file may print.
    """

    plan: ForestPlan
    settings: BandSettings
    subjects: tuple[Subject, ...]
    horizons: tuple[float, ...]
    compared: tuple[Subject, Subject] | None = None
    new_patients: tuple[Subject, ...] = ()
    view: View = View()
    roles: Mapping[str, str] = field(default_factory=dict)
    consultation: Consultation | None = None
    cause: int | None = None
    chosen_start: float | None = None
    named: Mapping[str, Name] = field(default_factory=dict)
    from_list: tuple[str, ...] = ()
    unchosen: frozenset[Subject] = frozenset()
    preface: Preface = field(default_factory=Preface)

    @property
    def cohort(self) -> Cohort:
        return self.plan.cohort

    @cached_property
    def terms(self) -> Terms:
        return Terms.of(self.cohort)

    @cached_property
    def naming(self) -> Naming:
        return Naming.of(self.cohort, self.named)

    @property
    def standing_cautions(self) -> list[str]:
        return standing_cautions(self.cohort)

    @property
    def start(self) -> float:
        return self.plan.usual_start if self.chosen_start is None else self.chosen_start

    @property
    def scale(self) -> str:
        """That of the view; one cause has only its incidence."""
        return self.view.scale if self.cause is None else "incidence"

    @cached_property
    def band_times(self) -> tuple[float, ...] | None:
        return self.plan.band_times(self.horizons, self.start)

    @property
    def difference_scales(self) -> tuple[str, ...]:
        if self.cause is not None:
            return (self.scale,)
        return SCALES if self.plan.is_guided else SCALES[:1]

    @property
    def difference_scale(self) -> str:
        """That of the view, if the forest can give a difference on it."""
        return self.scale if self.scale in self.difference_scales else SCALES[0]

    def bands_of(
        self, forest: BandForest, subjects: Sequence[Subject], progress: Progress | None = None
    ) -> list[SubjectBand]:
        return predict_bands(forest, self.cohort, subjects, self.settings, progress, **self._target)

    def difference(self, forest: BandForest, progress: Progress | None = None) -> Band:
        assert self.compared is not None
        pair, scale = self.compared, self.difference_scale
        band = difference_band(
            forest, self.cohort, pair, self.settings, progress, scale, **self._target
        )
        if self.lack(forest):
            return replace(band, supported_until=0.0, flags=(*band.flags, "no_overlap"))
        return band

    def lack(self, forest: BandForest) -> str:
        """Why a what-if cannot be answered, by the Patient page's rule. Two from the data can."""
        if not (self.compared and any(subject.is_new for subject in self.compared)):
            return ""
        # The rule is the guided forest's, but needs none of its trees.
        if not self.plan.is_guided:
            forest = ForestPlan.for_method(GUIDED, self.cohort, self.plan.held_out, n_pairs=2).fit()
        assert isinstance(forest, GuidedSurvivalForest)
        overlap = Overlap(forest, self.cohort, self.naming)
        return overlap.lack_between(*self.compared, range(self.cohort.X.shape[1]))

    @property
    def _target(self) -> dict[str, Any]:
        return {"times": self.band_times, "cause": self.cause, "start": self.start}

    def band_cautions(
        self, subjects: Sequence[Subject], bands: Sequence[SubjectBand], for_file: bool = False
    ) -> list[list[str]]:
        """Some quote a patient's values, which a file gives only for those who were chosen."""
        found = band_cautions(self.plan, subjects, bands, self.naming)
        return [
            shown.band.cautions if for_file and subject in self.unchosen else own
            for subject, shown, own in zip(subjects, bands, found, strict=True)
        ]

    def caution_cells(self, subjects: Sequence[Subject], bands: Sequence[SubjectBand]) -> list[str]:
        """For a table's rows, which may be passed on without the rest."""
        found = self.band_cautions(subjects, bands, for_file=True)
        return [" ".join([*self.standing_cautions, *own]) for own in found]

    def cautions(self, bands: Sequence[SubjectBand], for_file: bool = False) -> list[str]:
        """A paragraph for each of these patients who calls for one, after any that is for all."""
        by_label = {subject.label: subject for subject in self.subjects}
        found = self.band_cautions([by_label[each.label] for each in bands], bands, for_file)
        everywhere = set.intersection(*(set(each.band.flags) for each in bands))
        shared = [CAUTIONS[flag] for flag in _ABOUT_THE_FIT if flag in everywhere]
        own = ([caution for caution in cautions if caution not in shared] for cautions in found)
        return shared + [
            f"{patient_name(each.label)}: {' '.join(cautions)}"
            for each, cautions in zip(bands, own, strict=True)
            if cautions
        ]


@dataclass(frozen=True, eq=False)
class Results:
    """A band for each subject, one for the pair compared, and the version that computed them.

    A study that was saved before its bands were worked out has none.
    """

    study: Study
    bands: tuple[SubjectBand, ...]
    difference: Band | None = None
    version: str = VERSION

    @property
    def is_compared(self) -> bool:
        """Whether there is a difference to show."""
        return self.difference is not None and "no_overlap" not in self.difference.flags

    @property
    def on_scale(self) -> list[SubjectBand]:
        return [band.on_scale(self.study.view.scale) for band in self.bands]
