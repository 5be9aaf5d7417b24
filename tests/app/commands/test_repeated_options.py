"""An option that is given twice counts twice, or is refused."""

import io
import json

import pandas as pd
import pytest

from survband_app import cli
from survband_app.commands import simulate
from survband_core import read_cohort


@pytest.fixture
def file(tmp_path):
    rows = [
        f"{3 + i * 7 % 61},{i % 4 > 0:d},{'ABC'[i % 3]},{'FM'[i % 2]},{40 + i * 5 % 23}"
        for i in range(60)
    ]
    path = tmp_path / "sites.csv"
    path.write_text("\n".join(["time,status,site,sex,age", *rows]))
    return str(path)


@pytest.mark.parametrize(
    ("pairs", "subjects"),
    [("site=A site=B", 40), ("site=A SITE=B site=A", 40), ("site=A sex=M site=B", 20)],
)
def test_values_of_one_column_are_all_kept(file, capsys, pairs, subjects):
    assert cli.main(["inspect", file, "--json", *(f"--keep={p}" for p in pairs.split())]) == 0
    assert json.loads(capsys.readouterr().out)["subjects"] == subjects


def test_the_library_keeps_a_list_of_values(file):
    assert set(read_cohort(file, keep={"site": ["A", "C"]}).X["site"]) == {"A", "C"}
    with pytest.raises(ValueError, match='No row has "D"'):
        read_cohort(file, keep={"site": ["A", "D"]})


def test_two_types_for_one_column_are_refused(file, capsys):
    assert cli.main(["inspect", file, "--type=age=numeric", "--type=Age=categorical"]) == 1
    assert "both numeric and categorical" in capsys.readouterr().err


def test_lists_add_up(file, tmp_path, capsys):
    options = ["--subjects=1,2", "--subjects=2,3", "--covariates=age", "--covariates=sex"]
    for name in "xy":
        (tmp_path / f"{name}.csv").write_text("id,age,sex\nnew,50,F\n")
        options.append(f"--new={tmp_path / name}.csv")
    assert cli.main(["bands", file, "--pairs=10", *options]) == 0
    printed = capsys.readouterr()
    assert pd.read_csv(io.StringIO(printed.out))["subject"].nunique() == 5
    assert "2 covariates" in printed.err and "Training on 57" in printed.err

    args = cli.build_parser().parse_args(
        ["simulate", "guided-yearly-800", "--methods=cox", "--methods=guided"]
    )
    assert list(simulate.plan(args)[0][1]) == ["cox", "guided"]
