"""The cohort: what a file becomes, and what a forest is fitted to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from survband_core.messages import counted


class Doubt(NamedTuple):
    """Something about the way a file was read that may bias every answer, and where it shows."""

    kind: str
    columns: tuple[str, ...]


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
    doubts : tuple
        What the file holds that was not allowed for, such as delayed entry or survey weights.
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
    doubts: tuple[Doubt, ...] = ()

    @property
    def n_events(self) -> int:
        """Of any cause."""
        return int(np.count_nonzero(self.y["event"]))

    @property
    def is_plain(self) -> bool:
        """Whether it has one kind of event and no delayed entry, as the paper's forest needs."""
        return self.entry is None and self.y["event"].dtype == bool

    def take(self, rows: np.ndarray) -> "Cohort":
        """The subjects at these positions, or where this mask is true."""
        kept = np.arange(len(self.y))[rows]
        return replace(
            self,
            X=self.X.iloc[kept].reset_index(drop=True),
            y=self.y[kept],
            labels=tuple(self.labels[row] for row in kept),
            entry=None if self.entry is None else self.entry[kept],
        )

    def __repr__(self) -> str:
        # Short, and without anyone's data, since it may end up in a log.
        return (
            f"<Cohort {self.name!r}: {counted(len(self.y), 'subject')}, "
            f"{counted(self.n_events, 'event')}, "
            f"{counted(self.X.shape[1], 'covariate')}>"
        )


def row_labels(positions: Iterable[int]) -> tuple[str, ...]:
    """Name subjects by row number, counted from 1."""
    return tuple(str(position + 1) for position in positions)
