"""A made-up trial's table, and ways to read it."""

import io
import warnings

import numpy as np
import pandas as pd

from survband_core import read_cohort


def trial_table(n=60):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "id": [f"P{i:03}" for i in range(n)],
            "months": rng.exponential(20, n).round(1) + 0.5,
            "status": rng.choice(["Dead", "Alive"], n),
            "age": rng.integers(30, 90, n),
            "platelets": rng.integers(900, 2_000_000, n),
            "change": rng.normal(0, 3, n).round(2),
            "centre": rng.choice(["Zürich", "Genève", "São Paulo"], n),
            "smoking": rng.choice(["None", "Light", "Heavy, daily"], n),
        }
    )
    frame["months"] = frame["months"].round(1)
    frame.loc[[3, 9], "change"] = np.nan
    frame.loc[5, "smoking"] = None
    return frame


def csv(frame, **options):
    return frame.to_csv(**{"index": False, "lineterminator": "\n", **options})


def read_noting(data, **options):
    """The cohort of a frame, a text or bytes, and all its warnings as one text."""
    data = csv(data) if isinstance(data, pd.DataFrame) else data
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        cohort = read_cohort(
            io.BytesIO(data.encode() if isinstance(data, str) else data), **options
        )
    assert {warning.category for warning in caught} <= {UserWarning}
    return cohort, " ".join(str(warning.message) for warning in caught)


def read(data, **options):
    return read_noting(data, **options)[0]


def assert_is_study(cohort):
    """Compare with the frame that the file was written from, value by value."""
    frame = trial_table()
    assert cohort.labels == tuple(frame.pop("id"))
    np.testing.assert_array_equal(cohort.y["time"], frame.pop("months"))
    np.testing.assert_array_equal(cohort.y["event"], frame.pop("status") == "Dead")
    numeric = frame.select_dtypes("number")
    expected = frame.astype({name: float if name in numeric else "category" for name in frame})
    pd.testing.assert_frame_equal(cohort.X.rename(columns=str.lower), expected, check_exact=True)
