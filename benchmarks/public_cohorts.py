"""Public cohorts, with only the covariates that are known when follow-up starts.

Six come with scikit-survival. The rest are files in a folder outside the project.
"""

import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sksurv import datasets

from survband_core import read_cohort

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "data"

Data = tuple[pd.DataFrame, np.ndarray]


def bundled(load: Callable[[], Data], *leaking: str) -> Data:
    X, y = load()
    return X.drop(columns=list(leaking)), y


def from_file(name: str, covariates: str | None, **options: Any) -> Data:
    """Raises FileNotFoundError where the file is absent."""
    with (FOLDER / name).open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        cohort = read_cohort(file, covariates=covariates.split() if covariates else None, **options)
    return cohort.X, cohort.y


# From the fewest rows to the most.
COHORTS: dict[str, Callable[[], Data]] = {
    "jasa": partial(from_file, "jasa.csv", "age surgery"),
    "veterans": partial(bundled, datasets.load_veterans_lung_cancer),
    "paad": partial(
        from_file,
        "cbioportal_paad_data_clinical_patient.txt",
        "AGE SEX RACE HISTOLOGICAL_DIAGNOSIS GRADE RESIDUAL_TUMOR TUMOR_RESECTED_MAX_DIMENSION "
        "LYMPH_NODE_EXAMINED_COUNT LYMPH_NODES_EXAMINED_HE_COUNT AJCC_TUMOR_PATHOLOGIC_PT "
        "AJCC_NODES_PATHOLOGIC_PN AJCC_METASTASIS_PATHOLOGIC_PM PRIMARY_SITE_PATIENT",
    ),
    "breast_cancer": partial(bundled, datasets.load_breast_cancer),
    "lung": partial(
        from_file,
        "lung_cancer.csv",
        "age sex ph.ecog ph.karno pat.karno meal.cal wt.loss",
        event_values=[2],
    ),
    "adtte": partial(from_file, "adtte.sas7bdat", "AGE SEX RACE TRTP"),
    "pbc": partial(from_file, "pbc.csv", None, event_values=[2]),
    # The length of the stay in hospital ends with a death there.
    "whas500": partial(bundled, datasets.load_whas500, "los"),
    "gbsg2": partial(bundled, datasets.load_gbsg2),
    "stroke": partial(from_file, "iswr_stroke.rda", "sex age dgn coma diab minf han"),
    "colon": partial(from_file, "colon.csv", None, keep={"etype": 2}),
    "aids": partial(bundled, datasets.load_aids),
    "mgus2": partial(
        from_file, "mgus2.csv", "age sex dxyr hgb creat mspike", time="futime", event="death"
    ),
    "rotterdam": partial(
        from_file,
        "rotterdam.csv",
        "year age meno size grade nodes pgr er hormon chemo",
        time="dtime",
        event="death",
    ),
    "seer": partial(from_file, "seer_Breast_Cancer.csv", None),
    # The chapter is the cause of death.
    "flchain": partial(bundled, datasets.load_flchain, "chapter"),
}
