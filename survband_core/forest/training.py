"""The training data as the kernel reads them: in time order, with each covariate ranked once."""

from dataclasses import dataclass, replace

import numpy as np

from survband_core.cohort import Outcomes, with_tolerance


@dataclass(frozen=True, eq=False)
class Training:
    """Rows are sorted by time, events first. Ranks only speed up sorting: they put any subsample
    in the order that it has on its own, so nothing leaks from one tree's rows to another's."""

    time: np.ndarray
    event: np.ndarray  # uint8
    tie_group: np.ndarray  # equal for events at the same time, and for nothing else
    tied_events: bool
    position: np.ndarray  # the user's row -> the row here
    values: np.ndarray  # (covariates, rows); NaN is a gap; a category's values are its codes
    rank: np.ndarray  # like values; all different, with gaps last
    code: np.ndarray  # like values; equal for equal values
    n_levels: np.ndarray  # by covariate; 0 unless it is an unordered category
    n_known: np.ndarray  # by covariate; rows without a gap
    has_ties: np.ndarray  # by covariate; uint8
    entry: np.ndarray | None = None  # which the kernel does not read: see for_trees

    @property
    def n_rows(self) -> int:
        return len(self.time)

    @property
    def event_times(self) -> np.ndarray:
        return np.unique(self.time[self.event > 0])

    def cells(self, grid: np.ndarray) -> np.ndarray:
        """For each row, the first of the sorted times that is not before its own."""
        return np.searchsorted(with_tolerance(grid), self.time).astype(np.int32)


def check_training(matrix: np.ndarray, event: np.ndarray) -> None:
    n_rows = len(event)
    if len(matrix) != n_rows:
        raise ValueError(f"X has {len(matrix):,} rows and y has {n_rows:,}. They must match.")
    if not event.any():
        raise ValueError(
            f"There are no events: all {n_rows:,} training subjects are censored, so there is no "
            "hazard to estimate. Check which values of the status mean the event."
        )


def prepare_training(
    matrix: np.ndarray,
    n_levels: np.ndarray,
    event: np.ndarray,
    time: np.ndarray,
    entry: np.ndarray | None = None,
) -> Training:
    check_training(matrix, event)
    n_rows = len(time)
    by_time = np.lexsort((~event, time))
    event, time = event[by_time], time[by_time]
    tied = _tied(event, time)
    values = np.ascontiguousarray(matrix.T[:, by_time])
    rank, code = np.empty(values.shape, np.int32), np.empty(values.shape, np.int32)
    for j, column in enumerate(values):
        rank[j, np.argsort(column, kind="stable")] = np.arange(n_rows)
        code[j] = column if n_levels[j] else np.unique(column, return_inverse=True)[1]
    return Training(
        time=time,
        event=event.astype(np.uint8),
        tie_group=np.cumsum(~tied, dtype=np.int32),
        tied_events=bool(tied.any()),
        position=np.argsort(by_time).astype(np.int32),
        values=values,
        rank=rank,
        code=code,
        n_levels=n_levels.astype(np.int32),
        n_known=np.asarray(np.sum(~np.isnan(values), axis=1), np.int32),
        has_ties=((n_levels > 0) | (code.max(axis=1) < n_rows - 1)).astype(np.uint8),
        entry=None if entry is None else entry[by_time],
    )


def for_trees(training: Training) -> Training:
    """The same rows with no delayed entry, and as each one's time the cohort's cumulative hazard
    while it was at risk. On that scale a row's age at entry no longer matters."""
    if training.entry is None:
        return training
    event, entry = training.event > 0, training.entry
    times, count = np.unique(training.time[event], return_counts=True)
    hazard = np.append(0, np.cumsum(count / Outcomes(event, training.time, entry).n_at_risk(times)))
    out, into = (hazard[np.searchsorted(times, each, "right")] for each in (training.time, entry))
    return with_outcomes(training, event, out - into)


def with_outcomes(training: Training, event: np.ndarray, time: np.ndarray) -> Training:
    """The same covariates, ranked as they are, with other outcomes and no delayed entry."""
    order = np.lexsort((~event, time))
    event, time = event[order], time[order]
    tied = _tied(event, time)
    return replace(
        training,
        time=time,
        event=event.astype(np.uint8),
        tie_group=np.cumsum(~tied, dtype=np.int32),
        tied_events=bool(tied.any()),
        position=np.argsort(order).astype(np.int32)[training.position],
        values=training.values.take(order, axis=1),
        rank=training.rank.take(order, axis=1),
        code=training.code.take(order, axis=1),
        entry=None,
    )


def _tied(event: np.ndarray, time: np.ndarray) -> np.ndarray:
    return np.append(False, event[1:] & (time[1:] == time[:-1]))
