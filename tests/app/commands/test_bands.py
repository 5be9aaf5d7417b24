import io
import shutil

import numpy as np
import pandas as pd
import pytest

from survband_app import cli
from survband_app.locations import SITE
from survband_core import GuidedSurvivalForest, PairedSurvivalForest, load_sample
from survband_core.bands import CAUTIONS

VETERAN = SITE / "sample_data/veteran.csv"


def bands(*options, file=VETERAN):
    return cli.main(["bands", str(file), *map(str, options)])


def library_bands(forest, **options):
    cohort = load_sample("veteran")
    training = np.setdiff1d(np.arange(137), [87, 96])
    forest.fit(cohort.X.iloc[training], cohort.y[training])
    return forest.predict_band(cohort.X.iloc[[87, 96]], **options)


def assert_holds(table, expected):
    for label, band in zip([88, 97], expected, strict=True):
        frame = band.to_frame()
        written = table[table.subject == label][frame.columns].reset_index(drop=True)
        pd.testing.assert_frame_equal(written, frame, rtol=1e-9)


def test_the_papers_example_equals_the_library(tmp_path, capsys):
    assert bands("--subjects", "88,97", "--output", tmp_path / "bands.csv") == 0
    assert_holds(pd.read_csv(tmp_path / "bands.csv"), library_bands(PairedSurvivalForest()))
    printed = capsys.readouterr()
    assert printed.out == ""
    for text in ["137 subjects, 128 events", "Training on 135", "Growing trees: 100%"]:
        assert text in printed.err


def test_every_setting_reaches_the_library_and_only_csv_is_on_standard_output(capsys):
    options = "--pairs 60 --subsample-size 50 --node-size 7 --mtry 2 --seed 4 --alpha 0.2"
    options += " --method pooled --draws 300 --scale survival"
    assert bands("--subjects", " 88, 97,88", *options.split()) == 0
    forest = PairedSurvivalForest(
        n_pairs=60, subsample_size=50, min_samples_leaf=7, max_features=2, random_state=4
    )
    expected = library_bands(forest, alpha=0.2, method="pooled", n_draws=300)
    printed = capsys.readouterr()
    assert_holds(pd.read_csv(io.StringIO(printed.out)), [band.survival() for band in expected])
    assert "not yet stable, so try --pairs" in printed.err


@pytest.mark.parametrize(
    ("options", "parameters"),
    [("", {}), ("--node-size 5 --pairs 30", {"min_samples_leaf": 5, "n_pairs": 30})],
)
def test_the_guided_band_has_its_own_defaults_unless_others_are_typed(options, parameters, capsys):
    assert bands("--subjects", "88,97", "--method", "guided", *options.split()) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert_holds(table, library_bands(GuidedSurvivalForest(**parameters)))
    assert set(table["method"]) == {"guided"}


def test_a_flag_is_explained_once_on_standard_error_and_named_in_the_table(tmp_path, capsys):
    frame = pd.read_csv(VETERAN)
    frame.loc[frame.index % 12 != 5, "Status"] = "alive"
    frame.to_csv(tmp_path / "few.csv", index=False)
    assert bands("--subjects", "1", "--method", "guided", file=tmp_path / "few.csv") == 0
    printed = capsys.readouterr()
    assert printed.err.count(CAUTIONS["few_events"]) == 1
    assert pd.read_csv(io.StringIO(printed.out))["flags"].str.contains("few_events").all()


def test_subjects_go_by_identifier_which_stays_text_and_warnings_are_shown(tmp_path, capsys):
    frame = pd.read_csv(VETERAN)
    frame.insert(0, "Patient ID", ["=1+1", "Doe, J", *(f"P{row}" for row in range(135))])
    frame.loc[0, "Cell type"] = "giant"
    frame.to_csv(tmp_path / "named.csv", index=False)
    assert bands("--subjects", '"Doe, J",=1+1', "--pairs", 50, file=tmp_path / "named.csv") == 0
    printed = capsys.readouterr()
    assert pd.read_csv(io.StringIO(printed.out)).subject.unique().tolist() == ["Doe, J", "'=1+1"]
    assert any("Warning" in line and "giant" in line for line in printed.err.splitlines())


def test_new_subjects_are_named_as_in_the_app_and_leave_nobody_out(tmp_path, capsys):
    cohort = load_sample("veteran")
    new = cohort.X.iloc[:3].assign(Age=[40.0, np.nan, 120.0])
    new.assign(ID=["Ann", "", "88"]).iloc[:, ::-1].to_csv(tmp_path / "new.csv", index=False)
    assert bands("--new", tmp_path / "new.csv", "--pairs", 50) == 0
    printed = capsys.readouterr()
    table = pd.read_csv(io.StringIO(printed.out))
    assert table.subject.unique().tolist() == ["Ann", "N1", "88 (2)"]
    expected = PairedSurvivalForest(50).fit(cohort.X, cohort.y).predict_band(new)
    np.testing.assert_allclose(table.upper, np.concatenate([band.upper for band in expected]))
    for text in ["Training on 137.", 'also have "88"', "outside the training range", "unknown"]:
        assert text in printed.err


@pytest.mark.parametrize(
    ("content", "output", "message"),
    [
        ("Age,Sex\n50,male\n", "bands.csv", "new.csv: The list lacks 5 columns"),
        (VETERAN.read_text(), "new.csv", "is the data file"),
    ],
    ids=["other columns", "written over"],
)
def test_a_list_of_new_subjects_is_checked_and_kept(content, output, message, tmp_path, capsys):
    (tmp_path / "new.csv").write_text(content)
    assert bands("--new", tmp_path / "new.csv", "--output", tmp_path / output) == 1
    assert message in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == [content]


def test_asking_for_nobody_is_a_usage_error(capsys):
    with pytest.raises(SystemExit, match="2"):
        bands()
    assert "--subjects or --new" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--subjects 88,138", 'no subject "138"'),
        ("--subjects 88 --output absent/bands.csv", "folder that does not exist"),
        ("--subjects 88 --output .", "is a folder"),
        ("--subjects 88 --output bands.xlsx", "not a workbook"),
        ("--subjects 88 --output ./veteran.csv", "is the data file"),
        ("--subjects 88 --subsample-size 69", "68"),
        ("--subjects 88 --pairs 0", "pairs"),
        ("--new absent.csv", 'Cannot use "absent.csv"'),
        ("--subjects 88 --pairs 10 --alpha 95", "alpha"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(options, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(VETERAN, tmp_path)
    assert bands(*options.split(), file="veteran.csv") == 1
    printed = capsys.readouterr()
    assert printed.out == ""
    assert message in printed.err.rpartition("survband: ")[2]
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [VETERAN.read_bytes()]
