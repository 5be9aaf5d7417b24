"""The public cohorts of Drysdale's SurvSet (arXiv 2203.03094), for studies and benchmarks only.

Those with one row a patient were split by name, before any was opened. Cohorts that had already
played a part in the guided band are on the side of development.
"""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from survband_core.cohort import outcome_array

DEVELOPMENT = [
    "actg",
    "AML_Bull",
    "Bergamaschi",
    "breast",
    "cancer",
    "cgd",
    "colon",
    "dataOvarian1",
    "divorce",
    "DLBCL",
    "e1684",
    "flchain",
    "Framingham",
    "GBSG2",
    "glioma",
    "gse3143",
    "gse4335",
    "Melanoma",
    "mgus",
    "nki70",
    "nwtco",
    "ova",
    "ovarian",
    "pbc",
    "rdata",
    "rhc",
    "rott2",
    "scania",
    "support2",
    "TRACE",
    "uis",
    "veteran",
    "vlbw",
    "whas500",
    "Z243",
]
HELD_BACK = [
    "acath",
    "Aids2",
    "burn",
    "chop",
    "cost",
    "d.oropha.rec",
    "dataDIVAT1",
    "dataDIVAT2",
    "dataDIVAT3",
    "DBCD",
    "diabetes",
    "Dialysis",
    "follic",
    "grace",
    "gse1992",
    "hdfail",
    "hepatoCellular",
    "LeukSurv",
    "MCLcleaned",
    "micro.censure",
    "NSBCD",
    "Pbc3",
    "pharmacoSmoking",
    "phpl04K8a",
    "prostate",
    "prostateSurvival",
    "retinopathy",
    "smarto",
    "stagec",
    "UnempDur",
    "Unemployment",
    "vdv",
    "wpbc",
    "zinc",
]
_MOST_CLINICAL = 150  # covariates: a cohort with more is one of gene expression


@cache
def _loader() -> Any:
    try:
        from SurvSet.data import SurvLoader
    except ImportError:
        raise ValueError(
            "The real cohorts come from SurvSet. Install it with: pip install SurvSet"
        ) from None
    return SurvLoader()


def cohorts(held_back: bool, genes: bool = False, fewest_rows: int = 0) -> list[str]:
    """The names of the clinical cohorts on one side, or of those of gene expression."""
    sizes = _loader().df_ds.set_index("ds").loc[HELD_BACK if held_back else DEVELOPMENT]
    wide = sizes["n_fac"] + sizes["n_num"] > _MOST_CLINICAL
    return list(sizes.index[(wide == genes) & (sizes["n"] >= fewest_rows)])


@cache
def load_cohort(name: str) -> tuple[pd.DataFrame, np.ndarray]:
    """X and y, with every covariate that SurvSet lists."""
    frame = _loader().load_dataset(name)["df"]
    frame = frame[frame["time"] >= 0].reset_index(drop=True)
    numbers = frame.filter(regex="^num_").astype(float).replace([np.inf, -np.inf], np.nan)
    categories = frame.filter(regex="^fac_").astype(str).astype("category")
    y = outcome_array(frame["event"].to_numpy() > 0, frame["time"].to_numpy(float))
    return numbers.join(categories), y
