"""The cohort: what a file becomes, and what a forest is fitted to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from survband_core.cohort.start import check_start
from survband_core.cohort.times import with_tolerance
from survband_core.cohort.visits import Visits, change_name
from survband_core.messages import Refusal, counted, listed, quoted


class Doubt(NamedTuple):
    """Something about the way a file was read that may bias every answer, and where it shows."""

    kind: str
    columns: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Landmark:
    """The time at which a cohort was taken from its ``source``, in which it has these ``rows``."""

    time: float
    changes: tuple[str, ...]
    source: "Cohort"
    rows: np.ndarray


@dataclass(frozen=True, eq=False)
class Cohort:
    """Independent subjects with their covariates and follow-up.

    Attributes
    ----------
    X : pandas.DataFrame
        One row a subject. Columns are numeric or categorical, and may have gaps.
    y : numpy.ndarray
        scikit-survival's structured array, with the fields ``event`` and ``time``. With
        competing events, ``event`` is 0 for censored and 1, 2, ... for the causes.
    labels : tuple of str
        A distinct name for each subject: its identifier, or its row number counted from 1.
    name : str
        What to call the data.
    time_unit : str or None
        The unit of ``y["time"]`` in the plural, such as ``"days"``; None when unknown.
    event_name : str or None
        What the event is, such as ``"death"``; None when unknown.
    dates : frozenset of str
        The covariates that were dates. They are held as years, such as 2015.5.
    descriptions : mapping
        What the file says of a covariate, such as its unit, by the covariate's name.
    entry : numpy.ndarray or None
        With delayed entry, when each subject came under observation, on the scale of ``y["time"]``.
    causes : tuple of str
        With competing events, the names of the codes 1, 2, ...; otherwise empty.
    by_age : bool
        Whether the times are ages, and not counted from the start of follow-up.
    """

    X: pd.DataFrame
    y: np.ndarray
    labels: tuple[str, ...]
    name: str
    time_unit: str | None = None
    event_name: str | None = None
    dates: frozenset[str] = frozenset()
    descriptions: Mapping[str, str] = field(default_factory=dict)
    entry: np.ndarray | None = None
    causes: tuple[str, ...] = ()
    by_age: bool = False
    # The rest are for survband's own use, and may change.
    doubts: tuple[Doubt, ...] = ()  # what the file holds that was not allowed for
    visits: Visits | None = None  # the values that have dates
    landmark: Landmark | None = None

    @property
    def n_events(self) -> int:
        """Of any cause."""
        return int(np.count_nonzero(self.y["event"]))

    @property
    def is_plain(self) -> bool:
        """Whether it has one kind of event and no delayed entry, as the paper's forest needs."""
        return not enters_late(self) and self.y["event"].dtype == bool

    @property
    def whole(self) -> "Cohort":
        """The cohort as it was at the start."""
        if self.landmark is None:
            return self
        source = self.landmark.source
        if (source.event_name, source.causes) == (self.event_name, self.causes):
            return source
        return replace(source, event_name=self.event_name, causes=self.causes)

    def at_landmark(self, time: float, changes: Iterable[str] | bool = ()) -> "Cohort":
        """Those who are event-free and being followed at this time, as they were then.

        Each has the latest known value of each covariate. Times keep their origin, and everyone's
        ``entry`` is the landmark, so that curves start there.

        Parameters
        ----------
        time : float
            On the scale of ``y["time"]``.
        changes : list of str or True, optional
            Measurements whose change since the start is a covariate too; True for all that changed.
        """
        whole, time = self.whole, check_start(time, "landmark")
        followed = whole.y["time"] > with_tolerance(time)
        if whole.entry is not None:
            followed &= whole.entry <= with_tolerance(time)
        rows = np.flatnonzero(followed)
        own, chosen = whole.take(rows), whole._changes(changes)
        if len(rows) < 2 or not (own.y["event"] == 1).any():
            last = whole.y["time"][whole.y["event"] == 1].max(initial=0)
            raise Refusal(
                f"At the landmark of {time:g}, {counted(len(rows), 'subject')} can be followed "
                "further, and there are too few events to learn from. Choose another, in the unit "
                f"of follow-up: the last event is at {last:g}."
            )
        X = own.X if own.visits is None else own.visits.covariates(own.X, time, chosen)
        if changes is True:
            X = X.drop(columns=[x for x in map(change_name, chosen) if X[x].nunique() < 2])
        X = X.dropna(axis="columns", how="all")
        chosen = tuple(name for name in chosen if change_name(name) in X)
        levels = {
            name: X[name].cat.remove_unused_categories() for name in X.select_dtypes("category")
        }
        X = pd.DataFrame({name: levels.get(name, X[name]) for name in X}, index=X.index)
        return replace(
            own,
            X=X,
            entry=np.full(len(rows), time) if time else None,
            visits=None,
            landmark=Landmark(time, chosen, whole, rows),
        )

    def _changes(self, wanted: Iterable[str] | bool) -> tuple[str, ...]:
        possible = changeable(self)
        if isinstance(wanted, bool):
            chosen = tuple(possible if wanted else ())
        else:
            chosen = tuple(dict.fromkeys([wanted] if isinstance(wanted, str) else wanted))
        if wrong := [name for name in chosen if name not in possible]:
            choice = f"Choose among {listed(map(quoted, possible), 20)}." if possible else ""
            raise Refusal(
                f"{quoted(wrong[0])} has no change since the start, which needs a covariate that "
                f"is a number, measured at the start and at visits. {choice or 'There is none.'}"
            )
        return chosen

    def take(self, rows: np.ndarray) -> "Cohort":
        """The subjects at these positions, or where this mask is true."""
        kept = np.arange(len(self.y))[rows]
        landmark = self.landmark
        if landmark is not None:
            source = landmark.source.take(landmark.rows[kept])
            landmark = replace(landmark, source=source, rows=np.arange(len(kept)))
        return replace(
            self,
            X=self.X.iloc[kept].reset_index(drop=True),
            y=self.y[kept],
            labels=tuple(self.labels[row] for row in kept),
            entry=None if self.entry is None else self.entry[kept],
            visits=None if self.visits is None else self.visits.take(kept),
            landmark=landmark,
        )

    def __repr__(self) -> str:
        # Short, and without anyone's data, since it may end up in a log.
        return (
            f"<Cohort {self.name!r}: {counted(len(self.y), 'subject')}, "
            f"{counted(self.n_events, 'event')}, "
            f"{counted(self.X.shape[1], 'covariate')}>"
        )


def enters_late(cohort: Cohort) -> bool:
    """Whether entry is delayed. At a landmark all enter together."""
    return cohort.entry is not None and cohort.landmark is None


def measured_again(cohort: Cohort) -> list[str]:
    """At a landmark, the covariates that have their latest values and not the start's."""
    visits = cohort.landmark and cohort.landmark.source.visits
    return [name for name in cohort.X if visits and name in visits.values]


def changeable(cohort: Cohort) -> list[str]:
    """The covariates whose change since the start can be one too."""
    whole = cohort.whole
    if whole.visits is None:
        return []
    taken = {*whole.X, *whole.visits.values}
    return [
        name
        for name in whole.visits.numeric
        if name in whole.X and name not in whole.dates and change_name(name) not in taken
    ]


def row_labels(positions: Iterable[int]) -> tuple[str, ...]:
    """Name subjects by row number, counted from 1."""
    return tuple(str(position + 1) for position in positions)
