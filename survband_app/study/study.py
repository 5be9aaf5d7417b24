"""All that a visitor has chosen, and the bands that follow from it. Nothing here draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from survband_app.study.analysis import SCALES, BandSettings, ForestPlan, SubjectBand
from survband_app.study.subjects import Subject, cautions_about
from survband_app.version import VERSION
from survband_core import Band
from survband_core.cohort import Cohort
from survband_core.reading import Roles

_RECORDED = ("time", "start", "censored_time", "closing_date", "event", "event_values", "label")


def roles_record(roles: Roles) -> dict[str, str]:
    """How a file was read, as text for the report and the saved study."""
    record = {name: getattr(roles, name) for name in _RECORDED}
    record["event_values"] = ", ".join(map(str, roles.event_values or ()))
    record["keep"] = ", ".join(f"{name} = {value}" for name, value in roles.keep.items())
    return {name: str(value) for name, value in record.items() if value}


@dataclass(frozen=True)
class View:
    """How the curves are drawn. It changes no number."""

    scale: str = SCALES[0]
    kaplan_meier: bool = False
    pointwise: bool = False


@dataclass(frozen=True)
class Study:
    """``subjects`` are those shown, and ``new_patients`` all that were entered, shown or not.

    ``roles`` records which columns of the user's file gave the follow-up, event and labels.
    """

    plan: ForestPlan
    settings: BandSettings
    subjects: tuple[Subject, ...]
    horizons: tuple[float, ...]
    compared: tuple[Subject, Subject] | None = None
    new_patients: tuple[Subject, ...] = ()
    view: View = View()
    roles: Mapping[str, str] = field(default_factory=dict)

    @property
    def cohort(self) -> Cohort:
        return self.plan.cohort

    def cautions(self, subjects: Sequence[Subject] | None = None) -> list[str]:
        """A paragraph for each of these, or of those shown, whose values call for one."""
        subjects = subjects or self.subjects
        found = cautions_about(self.cohort, self.plan.held_out, subjects)
        return [
            f"Patient {subject.label}: {' '.join(cautions)}"
            for subject, cautions in zip(subjects, found, strict=True)
            if cautions
        ]


@dataclass(frozen=True, eq=False)
class Results:
    """A band for each subject, one for the pair compared, and the version that computed them."""

    study: Study
    bands: tuple[SubjectBand, ...]
    difference: Band | None = None
    version: str = VERSION

    @property
    def on_scale(self) -> list[SubjectBand]:
        return [band.on_scale(self.study.view.scale) for band in self.bands]
