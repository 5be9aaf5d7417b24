"""Three public studies to try the method on."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from survband_core.cohort.cohort import Cohort, row_labels
from survband_core.cohort.outcomes import outcome_array

_NO_YES = ["no", "yes"]


def _veteran() -> tuple[pd.DataFrame, np.ndarray]:
    # A wheel carries the folder inside this package; a checkout has it at the top.
    here = Path(__file__).resolve().parent
    packaged = here / "sample_data" / "veteran.csv"
    path = packaged if packaged.exists() else here.parents[1] / "sample_data" / "veteran.csv"
    frame = pd.read_csv(path)
    y = outcome_array(frame.pop("Status") == "dead", frame.pop("Survival (days)"))
    numeric = frame.select_dtypes("number").columns
    return frame.astype({name: float if name in numeric else "category" for name in frame}), y


def _gbsg2() -> tuple[pd.DataFrame, np.ndarray]:
    from sksurv.datasets import load_gbsg2

    source, y = load_gbsg2()
    X = pd.DataFrame(
        {
            "Age": source["age"],
            "Menopause": source["menostat"].cat.rename_categories(str.lower),
            "Hormone therapy": source["horTh"],
            "Tumour size (mm)": source["tsize"],
            "Tumour grade": source["tgrade"].cat.set_categories(["I", "II", "III"], ordered=True),
            "Positive nodes": source["pnodes"],
            "Progesterone receptor (fmol)": source["progrec"],
            "Oestrogen receptor (fmol)": source["estrec"],
        }
    )
    return X, outcome_array(y["cens"], y["time"])


def _whas500() -> tuple[pd.DataFrame, np.ndarray]:
    from sksurv.datasets import load_whas500

    source, y = load_whas500()

    def named(column: str, levels: list[str]) -> pd.Series:
        return source[column].cat.rename_categories(dict(zip("01", levels, strict=True)))

    X = pd.DataFrame(
        {
            "Age": source["age"],
            "Sex": named("gender", ["male", "female"]),
            "Heart rate": source["hr"],
            "Systolic pressure": source["sysbp"],
            "Diastolic pressure": source["diasbp"],
            "Body mass index": source["bmi"],
            "Cardiovascular history": named("cvd", _NO_YES),
            "Atrial fibrillation": named("afb", _NO_YES),
            "Cardiogenic shock": named("sho", _NO_YES),
            "Congestive heart failure": named("chf", _NO_YES),
            "Complete heart block": named("av3", _NO_YES),
            "Infarct order": named("miord", ["first", "recurrent"]),
            "Infarct type": named("mitype", ["non-Q-wave", "Q-wave"]),
            "Hospital stay (days)": source["los"],
        }
    )
    return X, outcome_array(y["fstat"], y["lenfol"])


class Sample(NamedTuple):
    """A study's name, what it is about, whom to credit, and how to load it."""

    title: str
    about: str
    credit: str
    load: Callable[[], tuple[pd.DataFrame, np.ndarray]]
    event_name: str = "death"


SAMPLES = {
    "veteran": Sample(
        "Veterans' lung cancer trial",
        "Time to death of 137 men with advanced lung cancer.",
        "Kalbfleisch and Prentice, The Statistical Analysis of Failure Time Data",
        _veteran,
    ),
    "gbsg2": Sample(
        "German breast cancer study (GBSG2)",
        "Time to recurrence or death of 686 women with node-positive breast cancer.",
        "Schumacher et al., Journal of Clinical Oncology, 1994",
        _gbsg2,
        "recurrence or death",
    ),
    "whas500": Sample(
        "Worcester heart attack study (WHAS500)",
        "Time to death of 500 patients admitted with a heart attack.",
        "Hosmer, Lemeshow and May, Applied Survival Analysis, 2008",
        _whas500,
    ),
}


def sample_of(cohort: Cohort) -> Sample | None:
    """The sample that a cohort is, going by its name."""
    return next((each for each in SAMPLES.values() if each.title == cohort.name), None)


def load_sample(name: str = "veteran") -> Cohort:
    """Load a public study.

    Parameters
    ----------
    name : {"veteran", "gbsg2", "whas500"}
        The Veterans' Administration lung cancer trial, the German Breast Cancer Study Group's
        trial, or the Worcester Heart Attack Study.

    Returns
    -------
    Cohort
        Times are in days, and subjects are labelled by row number from 1.
    """
    sample = SAMPLES.get(str(name).lower())
    if sample is None:
        raise ValueError(f'There is no sample "{name}". Choose one of: {", ".join(SAMPLES)}.')
    X, y = sample.load()
    return Cohort(X, y, row_labels(range(len(X))), sample.title, "days", sample.event_name)
