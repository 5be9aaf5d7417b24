"""Values with the times at which they were measured, and what was known of them at a moment."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from survband_core.cohort.times import with_tolerance

# A covariate that says nothing at the start is used once so many patients have it. Its type is
# told from as many of its earliest values, so no later one has a say in that.
FEWEST_KNOWN = 5


@dataclass(frozen=True, eq=False)
class Visits:
    """A row for each visit, in order of time within each patient.

    ``patient`` is a row of the cohort, and ``time`` is on the scale of its follow-up.
    ``began`` has, for each patient, the time up to which values count as those of the start.
    """

    patient: np.ndarray
    time: np.ndarray
    values: pd.DataFrame
    began: np.ndarray

    @property
    def numeric(self) -> list[str]:
        return list(self.values.select_dtypes("number"))

    def known(self, moments: np.ndarray) -> pd.DataFrame:
        """Each patient's latest value of each covariate, up to their own moment."""
        in_time = self.time <= with_tolerance(moments)[self.patient]
        return pd.DataFrame(
            {
                name: values.array.take(
                    latest_rows(self.patient, in_time & values.notna().to_numpy(), len(moments)),
                    allow_fill=True,
                )
                for name, values in self.values.items()
            },
            index=pd.RangeIndex(len(moments)),
        )

    def take(self, kept: np.ndarray) -> "Visits":
        """Those of the patients at these positions."""
        first, after = (np.searchsorted(self.patient, kept + step) for step in (0, 1))
        sizes = after - first
        rows = np.arange(sizes.sum()) + np.repeat(first - (sizes.cumsum() - sizes), sizes)
        values = self.values.iloc[rows].reset_index(drop=True)
        return Visits(np.repeat(range(len(kept)), sizes), self.time[rows], values, self.began[kept])

    def covariates(self, X: pd.DataFrame, time: float, changes: Iterable[str]) -> pd.DataFrame:
        """``X``, which is as at the start, brought up to this time."""
        now = self.known(np.full(len(X), time))
        first = self.known(np.minimum(self.began, time))
        columns = {name: now[name] if name in now else X[name] for name in X}
        for name, values in now.items():
            if name not in X and values.count() >= FEWEST_KNOWN and values.nunique() > 1:
                columns[name] = values
        columns |= {change_name(name): (now[name] - first[name]).round(10) for name in changes}
        return pd.DataFrame(columns, index=X.index)


def latest_rows(patient: np.ndarray, usable: np.ndarray, n_patients: int) -> np.ndarray:
    """Each patient's last usable row, or -1."""
    rows = np.full(n_patients, -1)
    np.maximum.at(rows, patient[usable], np.flatnonzero(usable))
    return rows


def change_name(name: str) -> str:
    return f"{name} change"
