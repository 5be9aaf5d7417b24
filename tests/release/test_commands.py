"""The commands' documented flags, output and exit statuses."""

import io
import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from release.seeded import BANDS_FLAGS, RECORDED, VETERANS, assert_same_table

from survband_app.cli import build_parser, main

# Each flag's default, and values that it takes. A switch takes none.
FILE_FLAGS = {
    "--time": (None, "t"),
    "--event": (None, "e"),
    "--event-value": (None, "2"),
    "--start": (None, "s"),
    "--censored-time": (None, "c"),
    "--closing-date": (None, "2020-12-31"),
    "--time-unit": (None, "hours days weeks months years"),
    "--label": (None, "id"),
    "--no-label": (None, ""),
    "--keep": (None, "etype=2"),
    "--skip-invalid": (False, ""),
    "--covariates": (None, "age,sex"),
    "--type": (None, "site=categorical site=numeric"),
    "--sheet": (None, "one"),
    "--header-row": (None, "3"),
    "--encoding": (None, "cp1250"),
    "--decimal": (None, ". ,"),
    "--date-order": (None, "dmy mdy ymd"),
    "--missing": (None, "-99"),
}
FLAGS = {
    "": {
        "--port": (None, "8600"),
        "--host": ("127.0.0.1", "0.0.0.0"),
        "--no-browser": (False, ""),
        "--samples-only": (False, ""),
    },
    "inspect FILE": FILE_FLAGS | {"--json": (False, "")},
    "bands FILE": FILE_FLAGS
    | {
        "--subjects": (None, "88,97"),
        "--new": (None, "referrals.csv"),
        "--output": (None, "bands.csv"),
        "--pairs": (10_000, "500"),
        "--subsample-size": (None, "50"),
        "--node-size": (5, "8"),
        "--mtry": (None, "2"),
        "--seed": (0, "4"),
        "--alpha": (0.05, "0.1"),
        "--method": ("smoothed", "smoothed pooled projected"),
        "--draws": (1000, "500"),
        "--scale": ("cumulative_hazard", "cumulative_hazard survival"),
    },
    "simulate": {
        "--output": (Path("survband-study"), "folder"),
        "--repeats": (None, "20"),
        "--pairs": (None, "100"),
        "--seed": (1, "2"),
        "--jobs": (None, "1"),
        "--scheduler": (None, "ADDRESS"),
    },
}
DESIGNS = [
    *(f"{kind}-{number}" for kind in ("paper", "authors", "small") for number in range(1, 5)),
    *["by-pairs", "coarse-4", "gbsg2", "gbsg2-200", "veteran", "veteran-400"],
]


@pytest.mark.parametrize("command", FLAGS)
def test_flags_keep_their_defaults_and_values(command):
    parser, words = build_parser(), command.split()
    defaults = vars(parser.parse_args(words))
    for flag, (default, values) in FLAGS[command].items():
        given = [f"{flag}={value}" for value in values.split()] or [flag]
        parsed = vars(parser.parse_args([*words, *given]))
        changed = [name for name in parsed if parsed[name] != defaults.get(name)]
        assert [defaults.get(name) for name in changed] == [default], flag


@pytest.mark.parametrize("run", BANDS_FLAGS)
def test_seeded_bands_are_the_same(run, tmp_path):
    output = tmp_path / "bands.csv"
    assert main(["bands", VETERANS, *BANDS_FLAGS[run].split(), "--output", str(output)]) == 0
    assert_same_table(pd.read_csv(output), pd.read_csv(RECORDED / f"bands-{run}.csv"))


def test_new_patients_bands_go_to_standard_output(tmp_path, capsys):
    new = tmp_path / "referrals.csv"
    pd.read_csv(VETERANS).iloc[:2, :6].assign(**{"Patient ID": ["A", "B"]}).to_csv(new, index=False)
    assert main(["bands", VETERANS, "--new", str(new), "--pairs", "50"]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert list(table["subject"].unique()) == ["A", "B"]


@pytest.mark.slow
def test_inspect_as_json_from_the_module():
    command = [sys.executable, "-m", "survband_app", "inspect", VETERANS, "--json"]
    found = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    promised = {
        "time": "Survival (days)",
        "start": None,
        "censored_time": None,
        "time_unit": "days",
        "event": "Status",
        "event_values": ["dead"],
        "label": None,
        "subjects": 137,
        "events": 128,
        "covariates": list(pd.read_csv(VETERANS))[:6],
        "categorical": ["Treatment", "Cell type", "Prior therapy"],
        "columns_left_out": {},
        "rows_left_out": [],
        "notes": [],
    }
    assert {key: found[key] for key in promised} == promised


@pytest.mark.parametrize("design", DESIGNS)
def test_simulate_knows_the_design(design, tmp_path, capsys):
    # Designs are checked in turn before any is run, so only the second is refused.
    assert main(["simulate", design, "unheard-of", "--output", str(tmp_path)]) == 1
    assert '"unheard-of"' in capsys.readouterr().err


def test_simulate_writes_a_summary(tmp_path):
    flags = ["--repeats", "2", "--pairs", "20", "--jobs", "1", "--output", str(tmp_path)]
    assert main(["simulate", "small-1", *flags]) == 0
    summary = json.loads((tmp_path / "small-1.json").read_text())
    assert summary.keys() >= {"cells", "differences", "charts"}


def test_a_refusal_exits_with_1(tmp_path, capsys):
    assert main(["inspect", str(tmp_path / "absent.csv")]) == 1
    assert "absent.csv" in capsys.readouterr().err
    assert main(["bands", VETERANS, "--subjects", "88", "--alpha", "2"]) == 1


@pytest.mark.parametrize("arguments", [["--unheard-of"], ["inspect"], ["bands", VETERANS]])
def test_a_misunderstood_command_exits_with_2(arguments):
    with pytest.raises(SystemExit) as stopped:
        main(arguments)
    assert stopped.value.code == 2


def test_ctrl_c_exits_with_130(monkeypatch):
    class Interrupted(io.StringIO):
        def write(self, text):
            raise KeyboardInterrupt

    monkeypatch.setattr(sys, "stderr", Interrupted())
    assert main(["bands", VETERANS, "--subjects", "88"]) == 130
