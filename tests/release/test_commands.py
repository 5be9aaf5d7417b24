"""The commands' documented flags, output and exit statuses."""

import io
import json
import subprocess
import sys
from functools import partial
from pathlib import Path

import pandas as pd
import pytest
from release.seeded import (
    BAND_COLUMNS,
    BANDS_FLAGS,
    MGUS,
    RECORDED,
    VETERANS,
    WITH_CAUSES,
    assert_same_table,
)

from survband_app.cli import build_parser, main
from survband_core.simulation import repeat, runner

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
    "--competing-value": (None, "1"),
    "--competing-event": (None, "death"),
    "--competing-time": (None, "futime"),
    "--composite": (False, ""),
    "--event-name": (None, "relapse death"),
    "--entry": (None, "age"),
    "--no-entry": (None, ""),
}
FLAGS = {
    "": {
        "--port": (None, "8600"),
        "--host": ("127.0.0.1", "0.0.0.0"),
        "--no-browser": (False, ""),
        "--samples-only": (False, ""),
        "--memory": (None, "0.5"),
        "--visitors": (None, "30"),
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
        "--method": ("smoothed", "smoothed guided pooled projected"),
        "--draws": (1000, "500"),
        "--scale": ("cumulative_hazard", "cumulative_hazard survival"),
        "--cause": (None, "any death"),
        "--from": (None, "730"),
    },
    "check FILE": FILE_FLAGS
    | {
        "--json": (False, ""),
        "--report": (None, "check.html"),
        "--at": (None, "365"),
        "--cause": (None, "death"),
        "--subgroup": (None, "sex"),
        "--model": ("guided", "guided published"),
        "--seed": (0, "4"),
        "--split": (None, "centre=B,C year>=1990"),
        "--external": (None, "gbsg.csv"),
        "--external-options": ("", "--time=days"),
        "--match": ([], "size=diameter"),
        "--without": ([], "year chemo"),
        "--level": ([], "sex:F=female sex:U="),
        "--cut": ([], "size=20,50"),
        "--classes": ([], "size=small,medium,large"),
        "--factor": ([], "size=10"),
        "--offset": ([], "age=1"),
    },
    "simulate": {
        "--output": (Path("survband-study"), "folder"),
        "--repeats": (None, "20"),
        "--pairs": (None, "100"),
        "--seed": (1, "2"),
        "--jobs": (None, "1"),
        "--scheduler": (None, "ADDRESS"),
        "--methods": (None, "guided,pooled,cox"),
        "--pooled-repeats": (None, "3"),
    },
}
GROUPS = {
    "guided-development": "guided-gbsg2-686 guided-gbsg2-200 guided-scenario1-500 "
    "guided-scenario2-1000 guided-scenario3-1000 guided-scenario4-500 guided-straight-700 "
    "guided-step-700 guided-curved-800 guided-scenario3-5000 guided-step-5000 guided-rare-4000",
    "guided-held-back": "guided-crossing-800 guided-idle-600 guided-gaps-800 guided-censored-1000 "
    "guided-yearly-800 guided-smooth-700 guided-smooth-5000",
    "outcomes": "causes-straight-900 causes-elderly-1400 causes-destiny-900 causes-yearly-800 "
    "causes-rare-400 entry-straight-900 entry-age-900 entry-referral-686 entry-step-400 "
    "both-straight-900 both-age-1200 start-gbsg2-686 start-scenario4-500",
}
DESIGNS = [
    *(f"{kind}-{number}" for kind in ("paper", "authors", "small") for number in range(1, 5)),
    *["by-pairs", "coarse-4", "gbsg2", "gbsg2-200", "veteran", "veteran-400"],
    *GROUPS,
    *" ".join(GROUPS.values()).split(),
]
TWO_CAUSES = [MGUS, "--event-value", "progression", "--competing-value", "death"]


def printed(capsys, *arguments):
    assert main(list(map(str, arguments))) == 0
    return capsys.readouterr().out


def bands_table(capsys, *arguments):
    return pd.read_csv(io.StringIO(printed(capsys, "bands", *arguments)), keep_default_na=False)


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


def test_guided_bands_have_their_own_defaults_and_a_column_of_flags(capsys):
    flags = [VETERANS, "--subjects", "88", "--subjects", "97", "--method", "guided"]
    table = bands_table(capsys, *flags)
    assert list(table)[:10] == [*BAND_COLUMNS, "flags"]
    assert list(table["subject"].unique()) == [88, 97]
    assert set(table["method"]) == {"guided"} and set(table["scale"]) == {"cumulative_hazard"}
    assert table.equals(bands_table(capsys, *flags, "--pairs", "250"))


@pytest.mark.parametrize(
    ("flags", "cause", "scale", "start"),
    [
        ([], "progression", "incidence", 0),
        (["--cause", "death", "--from", "2 years"], "death", "incidence", 24),
        (["--cause", "any", "--from", "30", "--scale", "survival"], "any event", "survival", 30),
    ],
)
def test_bands_for_a_cause_and_from_a_later_start(capsys, flags, cause, scale, start):
    guided = ["--subjects", "1", "--method", "guided", "--pairs", "10"]
    table = bands_table(capsys, *TWO_CAUSES, *guided, *flags)
    assert list(table)[:10] == [*BAND_COLUMNS, "flags"]
    assert set(table[["cause", "scale", "start"]].itertuples(index=False)) == {
        (cause, scale, start)
    }


def test_inspect_as_json_with_competing_events(capsys):
    promised = {
        "event_name": "progression",
        "causes": {"progression": 115, "death": 860},
        "competing_event": None,
        "competing_time": None,
        "competing_values": ["death"],
        "entry": None,
    }
    found = json.loads(printed(capsys, "inspect", *TWO_CAUSES, "--json"))
    assert {key: found[key] for key in promised} == promised


def test_inspect_as_json_with_a_second_event_and_delayed_entry(tmp_path, capsys):
    rows = [
        (50 + i * 7 % 11, 1 + i % 3, 10 + i, int(i % 4 == 0), 12 + i, int(i % 3 == 0))
        for i in range(60)
    ]
    file, columns = tmp_path / "two.csv", ["age", "joined", "rtime", "relapse", "dtime", "died"]
    pd.DataFrame(rows, columns=columns).to_csv(file, index=False)
    flags = "--time rtime --event relapse --competing-event died --competing-time dtime --json"
    found = json.loads(printed(capsys, "inspect", file, *flags.split(), "--entry", "joined"))
    roles = [found[key] for key in ("competing_event", "competing_time", "entry")]
    assert roles == ["died", "dtime", "joined"] and list(found["causes"].values()) == [15, 15]
    found = json.loads(
        printed(capsys, "inspect", file, *flags.split(), "--composite", "--no-entry")
    )
    assert (found["events"], found["causes"], found["entry"]) == (30, {}, None)


def test_inspect_as_json_of_a_saved_study(capsys):
    promised = {
        "name": "registry",
        "subjects": 300,
        "events": 232,
        "time_unit": "years",
        "event_name": "progression",
        "causes": {"progression": 159, "death": 73},
        "covariates": ["marker", "fitness", "idle"],
        "categorical": [],
        "roles": {},
        "new_patients": ["N1"],
        "shown": ["P1", "P2", "N1"],
        "horizons": [45, 50, 60],
        "survband_version": "0.1.0",
    }
    settings = {"n_pairs": 16, "subsample_size": 100, "min_samples_leaf": "auto"}
    settings |= {"max_features": 2, "random_state": 3}
    settings |= {"alpha": 0.1, "method": "guided", "n_draws": 200}
    found = json.loads(printed(capsys, "inspect", WITH_CAUSES, "--json"))
    assert {key: found[key] for key in promised} == promised
    assert found["settings"].items() >= settings.items()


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


def make_repeats_cheap(monkeypatch):
    """Each design still runs and is scored, but on one cohort, with few trees and few times."""
    done = {}

    def run_once(design, method, number):
        if (design.name, method) not in done:
            done[design.name, method] = repeat.run_repeat(design, method, number)
        return done[design.name, method]

    monkeypatch.setattr(runner, "run_repeat", run_once)
    monkeypatch.setattr(repeat, "GuidedSurvivalForest", partial(repeat.GuidedSurvivalForest, 10))
    monkeypatch.setattr("survband_core.cohort.times.DEFAULT_TIMES", 50)


@pytest.mark.parametrize(
    "command",
    [
        "small-1 --pairs 20",
        *(
            pytest.param(command, marks=pytest.mark.slow)
            for command in [
                "guided-gbsg2-200 --methods guided,pooled,cox --pooled-repeats 2",
                "guided-development --methods cox",
                "guided-held-back --methods cox",
                "outcomes",
            ]
        ),
    ],
)
def test_simulate_writes_a_summary_of_each_design(command, tmp_path, monkeypatch):
    name, *flags = command.split()
    if name in GROUPS:
        make_repeats_cheap(monkeypatch)
    flags += ["--repeats", "2", "--jobs", "1", "--output", str(tmp_path)]
    assert main(["simulate", name, *flags]) == 0
    assert {file.stem for file in tmp_path.glob("*.json")} >= set(GROUPS.get(name, name).split())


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
