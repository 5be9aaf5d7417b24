"""The cohort: what a file becomes, and what a forest is fitted to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Cohort:
    """Independent subjects with their covariates and follow-up.

    Attributes
    ----------
    X : pandas.DataFrame
        One row a subject. Columns are numeric or categorical, and may have gaps.
    y : numpy.ndarray
        scikit-survival's structured array, with the fields ``event`` and ``time``.
    labels : tuple of str
        A distinct name for each subject: its identifier, or its row number counted from 1.
    name : str
        What to call the data.
    time_unit : str or None
        The unit of ``y["time"]`` in the plural, such as ``"days"``; None when unknown.
    """

    X: pd.DataFrame
    y: np.ndarray
    labels: tuple[str, ...]
    name: str
    time_unit: str | None = None
