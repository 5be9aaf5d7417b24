"""A made-up cohort whose columns can go by English, foreign or meaningless names."""

import numpy as np
import pandas as pd
import pytest
from reading.made_up import read_noting

TITLES = {
    "english": {},
    "spanish": {
        **{"id": "Número de paciente", "age": "Edad", "sex": "Sexo", "months": "Tiempo (meses)"},
        **{"died": "Fallecido", "unit": "Unidad de tiempo", "entry": "Tiempo de entrada"},
        **{"age_entry": "Edad de entrada", "age_exit": "Edad de salida"},
    },
    "chinese": {
        **{
            "id": "患者编号",
            "age": "年龄",
            "sex": "性别",
            "months": "随访时间(月)",
            "died": "是否死亡",
        },
        **{
            "unit": "时间单位",
            "entry": "入组时间",
            "age_entry": "入组年龄",
            "age_exit": "退出年龄",
        },
    },
    "meaningless": None,
}
in_every_naming = pytest.mark.parametrize("naming", TITLES)


def people(n=120, seed=0):
    rng = np.random.default_rng(seed)
    death, censoring = rng.exponential(30, n), rng.uniform(1, 90, n)
    return pd.DataFrame(
        {
            "id": np.arange(n) * 3 + 1001,
            "age": rng.integers(35, 90, n),
            "sex": rng.choice(["F", "M"], n),
            "marker": rng.normal(5, 1, n).round(2),
            "months": np.minimum(death, censoring).round(1) + 0.5,
            "died": (death < censoring).astype(int),
        }
    ).round(2)


def read_as(frame, naming, **options):
    """The cohort, its covariates by their English names, and its warnings.

    Where names mean nothing, the time and the status are given, as a user would have to.
    """
    titles = TITLES[naming]
    if titles is None:
        titles = {
            name: f"q{letter}" for name, letter in zip(frame, "bcfghjkmnprvwxz", strict=False)
        }
        options = {"time": "months", "event": "died", "event_values": [1], **options}
    for role in {"time", "event", "start"} & set(options):
        options[role] = titles.get(options[role], options[role])
    cohort, notes = read_noting(frame.rename(columns=titles), **options)
    english = {title: name for name, title in titles.items()}
    return cohort, [english.get(name, name) for name in cohort.X], notes


def outcomes(frame):
    return list(zip(frame["died"] == 1, frame["months"], strict=True))
