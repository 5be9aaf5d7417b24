"""Public studies to try the method on."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from survband_core.cohort.cohort import Cohort, row_labels
from survband_core.cohort.outcomes import outcome_array

_NO_YES = ["no", "yes"]
_MGUS2_CAUSES = ("progression", "death")


class _Data(NamedTuple):
    X: pd.DataFrame
    y: np.ndarray
    entry: np.ndarray | None = None


def _stored(name: str) -> pd.DataFrame:
    # A wheel carries the folder inside this package; a checkout has it at the top.
    here = Path(__file__).resolve().parent
    packaged = here / "sample_data" / name
    path = packaged if packaged.exists() else here.parents[1] / "sample_data" / name
    frame = pd.read_csv(path)
    numeric = frame.select_dtypes("number").columns
    return frame.astype({name: float if name in numeric else "category" for name in frame})


def _veteran() -> _Data:
    frame = _stored("veteran.csv")
    y = outcome_array(frame.pop("Status") == "dead", frame.pop("Survival (days)"))
    return _Data(frame, y)


def _mgus2() -> _Data:
    frame = _stored("mgus2.csv")
    codes = frame.pop("Outcome").cat.reorder_categories(["censored", *_MGUS2_CAUSES]).cat.codes
    return _Data(frame, outcome_array(codes, frame.pop("Follow-up (months)")))


def _flchain() -> _Data:
    from sksurv.datasets import load_flchain

    source, y = load_flchain()
    X = pd.DataFrame(
        {
            "Sex": source["sex"].cat.rename_categories({"F": "female", "M": "male"}),
            "Kappa light chain (mg/dL)": source["kappa"],
            "Lambda light chain (mg/dL)": source["lambda"],
            "Creatinine (mg/dL)": source["creatinine"],
            "Monoclonal gammopathy": source["mgus"],
        }
    )
    entry, followed = source["age"].to_numpy(float), y["futime"] > 0
    y = outcome_array(y["death"], entry + y["futime"] / 365.25)
    return _Data(X[followed].reset_index(drop=True), y[followed], entry[followed])


def _gbsg2() -> _Data:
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
    return _Data(X, outcome_array(y["cens"], y["time"]))


def _whas500() -> _Data:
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
    return _Data(X, outcome_array(y["fstat"], y["lenfol"]))


class Sample(NamedTuple):
    """A study's name, what it is about, whom to credit, and how to load it."""

    title: str
    about: str
    credit: str
    load: Callable[[], _Data]
    event_name: str = "death"
    time_unit: str = "days"
    causes: tuple[str, ...] = ()
    by_age: bool = False
    trial: tuple[str, str] | None = None  # the treatment to open with, and its control arm


# Those with one kind of event and no delayed entry, which either forest can take.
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
        trial=("Hormone therapy", "no"),
    ),
    "whas500": Sample(
        "Worcester heart attack study (WHAS500)",
        "Time to death of 500 patients admitted with a heart attack.",
        "Hosmer, Lemeshow and May, Applied Survival Analysis, 2008",
        _whas500,
    ),
}
ALL_SAMPLES = SAMPLES | {
    "mgus2": Sample(
        "Monoclonal gammopathy (MGUS)",
        "Time to progression to a plasma-cell cancer, or to death before it, of 1,384 patients.",
        "Kyle et al., New England Journal of Medicine, 2002; from R's survival package",
        _mgus2,
        "progression or death",
        "months",
        _MGUS2_CAUSES,
    ),
    "flchain": Sample(
        "Free light chains in Olmsted County",
        "Age at death of 7,871 residents, each followed from a blood test at 50 or older.",
        "Dispenzieri et al., Mayo Clinic Proceedings, 2012",
        _flchain,
        time_unit="years",
        by_age=True,
    ),
}


def sample_of(cohort: Cohort) -> Sample | None:
    """The sample that a cohort is, going by its name."""
    return next((each for each in ALL_SAMPLES.values() if each.title == cohort.name), None)


def load_sample(name: str = "veteran") -> Cohort:
    """Load a public study.

    Parameters
    ----------
    name : {"veteran", "gbsg2", "whas500", "mgus2", "flchain"}
        The Veterans' Administration lung cancer trial, the German Breast Cancer Study Group's
        trial, or the Worcester Heart Attack Study, all in days. "mgus2" has competing events, in
        months, and "flchain" has delayed entry, with age in years as its time.

    Returns
    -------
    Cohort
        Subjects are labelled by row number from 1.
    """
    sample = ALL_SAMPLES.get(str(name).lower())
    if sample is None:
        names = ", ".join(ALL_SAMPLES)
        raise ValueError(f'There is no sample "{name}". Choose one of: {names}.')
    X, y, entry = sample.load()
    return Cohort(
        X,
        y,
        row_labels(range(len(X))),
        sample.title,
        sample.time_unit,
        sample.event_name,
        entry=entry,
        causes=sample.causes,
        by_age=sample.by_age,
    )
