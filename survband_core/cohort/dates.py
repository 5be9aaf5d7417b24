"""A covariate that is a date is held as a year with a fraction."""

import datetime

import numpy as np
from numpy.typing import ArrayLike

_DAYS_A_YEAR = 365.2425
_EPOCH = datetime.date(1970, 1, 1)


def as_years(dates: ArrayLike | datetime.date) -> np.ndarray:
    since = np.asarray(dates, "datetime64") - np.datetime64(_EPOCH, "s")
    return _EPOCH.year + since / np.timedelta64(1, "D") / _DAYS_A_YEAR


def as_date(years: float) -> datetime.date:
    """The day that this moment falls in, or the calendar's end if it lies beyond."""
    day = _EPOCH.toordinal() + np.floor((years - _EPOCH.year) * _DAYS_A_YEAR + 1e-6)
    return datetime.date.fromordinal(int(np.clip(day, 1, datetime.date.max.toordinal())))
