"""Anything that has names is matched by them."""

from collections import namedtuple
from dataclasses import make_dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from survband_core import GuidedSurvivalForest, PairedSurvivalForest
from survband_core.cohort import learn_encoding, outcome_array

X = pd.DataFrame({"age": [50.0, 60.0], "size": [1.0, 2.0], "arm": ["a", "b"]})
TURNED = X[["size", "arm", "age"]]
MATRIX = [[50, 1, 0], [60, 2, 1]]
TABLES = {
    "Arrow table": pa.Table.from_pandas,
    "Arrow batch": pa.RecordBatch.from_pandas,
    "Series": lambda frame: [row for _, row in frame.iterrows()],
    "dicts": lambda frame: frame.to_dict("records"),
    "named tuples": lambda frame: list(frame.itertuples(index=False)),
    "record array": lambda frame: frame.to_records(index=False),
    "records": lambda frame: list(frame.to_records(index=False)),
    "dataclasses": lambda frame: [make_dataclass("Row", frame)(*row) for row in frame.to_numpy()],
}


@pytest.mark.parametrize("form", TABLES.values(), ids=TABLES)
def test_in_training_and_at_prediction(form):
    assert learn_encoding(X).encode(form(TURNED)).tolist() == MATRIX
    assert learn_encoding(X).encode(form(TURNED)[:1]).tolist() == MATRIX[:1]
    assert learn_encoding(form(X)).encode(TURNED).tolist() == MATRIX
    with pytest.raises(ValueError, match='"age", which these subjects lack'):
        learn_encoding(X).encode(form(TURNED.rename(columns={"age": "years"})))


def test_rows_and_columns_in_any_order():
    encode = learn_encoding(X).encode
    assert encode([X.iloc[0], TURNED.iloc[1]]).tolist() == MATRIX
    assert encode([column for _, column in TURNED.items()]).tolist() == MATRIX
    assert encode(namedtuple("Row", TURNED)(1, "a", 50)).tolist() == MATRIX[:1]
    assert encode([pd.Series([50, 1, "a"]), pd.Series([60, 2, "b"])]).tolist() == MATRIX
    with pytest.raises(ValueError, match='Row 2 of X lacks "age"'):
        encode([X.iloc[0], X.iloc[1].drop("age")])
    with pytest.raises(ValueError, match="Some rows of X have names"):
        encode([TURNED.iloc[0], [60, 2, "b"]])


def test_names_that_a_named_tuple_cannot_hold_go_by_position_only_if_the_rest_agree():
    spaced = X.rename(columns={"size": "size (cm)"})
    encode = learn_encoding(spaced).encode
    assert encode(list(spaced.itertuples(index=False))).tolist() == MATRIX
    with pytest.raises(ValueError, match="size"):
        encode(list(spaced.iloc[:, [1, 0, 2]].itertuples(index=False)))


@pytest.mark.parametrize("kind", [PairedSurvivalForest, GuidedSurvivalForest])
def test_both_forests(kind):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(80, 2)), columns=["a", "b"])
    y = outcome_array(np.ones(80), rng.exponential(np.exp(frame["a"])))
    forest = kind(n_pairs=8).fit(pa.table(frame), y)
    assert list(forest.feature_names_in_) == ["a", "b"]
    turned = pa.table(frame[["b", "a"]][:3])
    assert forest.predict(turned).tolist() == forest.predict(frame[:3]).tolist()
