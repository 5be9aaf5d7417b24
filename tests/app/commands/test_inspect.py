import json
import shlex
from pathlib import Path

import pytest
from reading.made_up import csv, trial_table

from survband_app.cli import main
from survband_app.files import zipped

VETERAN = Path(__file__).resolve().parents[3] / "sample_data" / "veteran.csv"


@pytest.fixture
def inspect(tmp_path, capsys):
    def run(frame, *flags):
        path = tmp_path / "trial.csv"
        path.write_text(csv(frame), encoding="utf-8")
        return main(["inspect", str(path), *flags]), *capsys.readouterr()

    return run


def test_json_of_the_veterans(capsys):
    assert main(["inspect", str(VETERAN), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["time"], found["event"]) == ("Survival (days)", "Status")
    assert (found["subjects"], found["events"], len(found["covariates"])) == (137, 128, 6)


def test_text_gives_the_reading_in_words(inspect):
    frame = trial_table().assign(status=["Dead", "Dead", "Alive"] * 20, relapse=[0, 1] * 30)
    status, out, _ = inspect(frame)
    assert status == 0
    assert "40 died, 20 censored" in out
    assert "relapse (gives the outcome away" in out
    first, _, third = (f"{months:g}" for months in frame["months"][:3])
    assert f"Row 2 died after {first} months; row 4 was last seen alive after {third} months" in out


@pytest.mark.parametrize(
    "change",
    [
        {"status": ["code one", "code two"] * 30},
        {"months": [-1, *range(59)]},
        {"id": ["P001", *trial_table()["id"][1:]]},
        {"id": [*range(30)] * 2, "kind of row": ["a"] * 30 + ["b"] * 30},
    ],
)
def test_the_flag_that_a_question_offers_answers_it(inspect, change):
    frame = trial_table().assign(**change)
    status, out, err = inspect(frame, "--json")
    assert (status, out) == (1, "")
    assert inspect(frame, *shlex.split(err[err.rindex("--") :]))[0] == 0


def test_covariates_may_have_commas_in_their_names(inspect):
    frame = trial_table().rename(columns={"change": "change, kg"})
    _, out, _ = inspect(frame, "--json", "--covariates=change, kg,age", "--type=age=categorical")
    found = json.loads(out)
    assert (found["covariates"], found["categorical"]) == (["age", "change, kg"], ["age"])


def test_a_missing_file_is_named(tmp_path, capsys):
    assert main(["inspect", str(tmp_path / "absent.csv")]) == 1
    assert "absent.csv" in capsys.readouterr().err


def test_a_saved_study_is_inspected_but_not_taken_for_a_table(capsys, tmp_path):
    study = str(Path(__file__).resolve().parents[1] / "version-1.survband")
    assert main(["inspect", study, "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["subjects"], facts["events"], facts["settings"]["n_pairs"]) == (137, 128, 2000)
    assert main(["inspect", study]) == 0
    assert "Shown: 88, 97, 88 copy, N1" in capsys.readouterr().out
    for arguments, message in [
        (["inspect", study, "--time", "Age"], "Leave out every option"),
        (["bands", study, "--subjects", "88"], "This is a saved study"),
    ]:
        assert main(arguments) == 1 and message in capsys.readouterr().err

    manifest, zeros = '{"format": "survband-study", "version": 1}', "[" + "0," * 2_000_000 + "0]"
    (large := tmp_path / "large").write_bytes(
        zipped({"manifest.json": manifest, "study.json": zeros})
    )
    assert main(["inspect", str(large)]) == 1 and "too large" in capsys.readouterr().err
