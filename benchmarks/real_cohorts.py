"""Checks the guided forest on real cohorts, and writes FOLDER/SIDE/COHORT.json for each.

The sides `development` and `held-back` are SurvSet's cohorts. `public` is the 16 of
public_cohorts.py, where the published forest is scored too. A cohort whose file is there is not
checked again, so a stopped run goes on where it left off.
"""

import argparse
import json
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from benchmarks.cohort_checks import Figures, check_cohort, cross_validate
from benchmarks.public_cohorts import COHORTS
from survband_core import PairedSurvivalForest
from survband_core.cohort import outcome_array, split_outcomes
from survband_core.simulation import cohorts, load_cohort, write_summary

SIDES = ("development", "held-back", "public")
MOST_ROWS = 15_000
# The published forest's 10,000 pairs are for its band. A point prediction needs far fewer.
PUBLISHED_PAIRS = 300


def side_cohorts(side: str) -> dict[str, bool]:
    """Whether each is one of gene expression."""
    if side == "public":
        return dict.fromkeys(COHORTS, False)
    return {name: genes for genes in (True, False) for name in cohorts(side == "held-back", genes)}


def check(side: str, name: str, genes: bool, seed: int) -> Figures:
    X, y = COHORTS[name]() if side == "public" else load_cohort(name)
    kept = np.sort(np.random.default_rng(seed).permutation(len(y))[:MOST_ROWS])
    X, y = X.iloc[kept], outcome_array(*split_outcomes(y))[kept]
    # A rare level may fall wholly in one fold, and a small cohort has few events.
    with threadpool_limits(1), warnings.catch_warnings(action="ignore", category=UserWarning):
        found = check_cohort(X, y, genes, seed)
        if side == "public":
            scores, *_ = cross_validate(PairedSurvivalForest(PUBLISHED_PAIRS, n_jobs=1), X, y, seed)
            found["accuracy"] |= {f"published_{key}": value for key, value in scores.items()}
    return {"cohort": name, "seed": seed} | _plain(found)


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("side", choices=SIDES)
    parser.add_argument("names", nargs="*", help="some of the side's cohorts (default: all)")
    parser.add_argument("--output", type=Path, required=True, metavar="FOLDER")
    parser.add_argument("--jobs", type=int, default=2, help="processes (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0, help="deals the folds and the samples")
    args = parser.parse_args(argv)
    if args.jobs < 1 or args.seed < 0:
        parser.error("--jobs must be at least 1, and --seed at least 0.")
    try:
        known = side_cohorts(args.side)
    except ValueError as error:
        parser.error(str(error))
    if unknown := [name for name in args.names if name not in known]:
        parser.error(f"no cohort is called {', '.join(unknown)}. Choose from {', '.join(known)}.")
    folder = args.output / args.side
    folder.mkdir(parents=True, exist_ok=True)
    saved = {path.stem: json.loads(path.read_bytes())["seed"] for path in folder.glob("*.json")}
    if set(saved.values()) - {args.seed}:
        parser.error(f'"{folder}" holds checks made with another seed. Choose another folder.')

    names = [name for name in args.names or known if name not in saved]
    work = [delayed(_check_and_save)(folder, name, known[name], args.seed) for name in names]
    failed = False
    for done, line in Parallel(args.jobs, return_as="generator_unordered", batch_size=1)(work):
        print(line, flush=True)
        failed |= not done
    if failed:
        sys.exit("Some cohorts were not checked: see above.")


def _check_and_save(folder: Path, name: str, genes: bool, seed: int) -> tuple[bool, str]:
    """One cohort that is absent or refused does not stop the others."""
    try:
        found = check(folder.name, name, genes, seed)
    except FileNotFoundError as error:
        return False, f"{name:18} skipped: {error.filename} is absent"
    except ValueError as error:
        return False, f"{name:18} refused: {error}"
    write_summary(folder / f"{name}.json", found)
    accuracy, ratio = found["accuracy"], found["sampling"]["largest_ratio"]
    return True, (
        f"{name:18}{found['rows']:7,} rows  Brier {accuracy['brier']:.4f}  concordance "
        f"{accuracy['concordance']:.3f}  widest limits {ratio:.1f} times their sampling error"
    )


def _plain(value: Any) -> Any:
    """Python's own types, to four significant digits."""
    if isinstance(value, dict):
        return {key: _plain(own) for key, own in value.items()}
    if isinstance(value, list):
        return [_plain(own) for own in value]
    value = value.item() if isinstance(value, np.generic) else value
    return float(f"{value:.4g}") if isinstance(value, float) else value


if __name__ == "__main__":
    main()
