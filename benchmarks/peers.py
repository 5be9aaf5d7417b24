"""Time a tree at the paper's setting, on one thread, beside other survival forests.

Every forest grows whole trees on 500 of the same 1,000 rows, trying 3 of 6 covariates, with
leaves of 15, or of about as many rows on average. Peers that are absent are reported as such:
comprisk and rftvc come from pip, and grf (with fast.logrank), ranger and survival from R.
"""

import shutil
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sksurv.ensemble import RandomSurvivalForest
from threadpoolctl import threadpool_limits

from benchmarks.common import describe_machine, medians, paper_data, paper_forest, seconds

X, Y = paper_data()

# Before ranger had min.bucket, a survival tree's min.node.size was its smallest leaf.
RANGER = """
leaf <- if ("min.bucket" %in% names(formals(ranger::ranger))) "min.bucket" else "min.node.size"
fit <- function(trees) do.call(ranger::ranger, c(setNames(list(15), leaf), list(
    dependent.variable.name = "time", status.variable.name = "event", data = data,
    num.trees = trees, mtry = 3, replace = FALSE, sample.fraction = 0.5,
    oob.error = FALSE, num.threads = 1, seed = 1)))
"""

# grf limits the nodes that it splits, not its leaves. 43 gives the others' 25 leaves a tree,
# where 15 would make it grow 70.
GRF = """
fit <- function(trees) grf::survival_forest(
    as.matrix(data[1:6]), data$time, data$event, fast.logrank = TRUE,
    num.trees = trees, mtry = 3, min.node.size = 43, honesty = FALSE, sample.fraction = 0.5,
    compute.oob.predictions = FALSE, num.threads = 1, seed = 1)
"""


def survband() -> float:
    return seconds(lambda: paper_forest(5000, 1).fit(X, Y)) / 10_000


def scikit_survival() -> float:
    # Its own subsamples are drawn with replacement, which leaves fewer distinct rows and cuts.
    forest = RandomSurvivalForest(40, min_samples_leaf=15, max_features=3, bootstrap=False)
    return seconds(lambda: forest.fit(X[:500], Y[:500])) / 40


def comprisk() -> float:
    from comprisk import CompetingRiskForest

    def fit(trees: int) -> None:
        CompetingRiskForest(
            trees, min_samples_leaf=15, max_features=3, sampsize=500, random_state=0, n_jobs=1
        ).fit(X, Y["time"], Y["event"].astype(int))

    fit(1)  # its first fit compiles
    return seconds(partial(fit, 150)) / 150


def rftvc() -> float:
    from rftvc import SurvivalForestTV, make_survival_y

    forest = SurvivalForestTV(
        200, max_features=3, min_ids_leaf=15, max_samples=500, random_state=0, n_jobs=1
    )
    return seconds(partial(forest.fit, X, make_survival_y(Y["time"], Y["event"]))) / 200


def in_r(defines_fit: str, trees: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        data, script = Path(folder, "data.csv"), Path(folder, "fit.R")
        table, header = np.column_stack([X, Y["time"], Y["event"]]), "a,b,c,d,e,f,time,event"
        np.savetxt(data, table, delimiter=",", header=header, comments="")
        script.write_text(
            f"data <- read.csv(commandArgs(TRUE)[1]){defines_fit}invisible(fit(1))\n"
            f'cat(system.time(fit({trees}))[["elapsed"]] / {trees})\n'
        )
        return float(subprocess.check_output(["Rscript", script, data]))


def r_version(package: str) -> str:
    if not shutil.which("Rscript"):
        return ""
    ask = ["Rscript", "-e", f'cat(format(packageVersion("{package}")))']
    return subprocess.run(ask, capture_output=True, text=True).stdout


def python_version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return ""


class Peer(NamedTuple):
    package: str
    version_of: Callable[[str], str]
    search: str
    measure: Callable[[], float]


PEERS = [
    Peer("grf", r_version, "Every cut, approximate log-rank", partial(in_r, GRF, 800)),
    Peer("rftvc", python_version, "Histograms, exact log-rank", rftvc),
    Peer("comprisk", python_version, "Histograms, 10 cuts, 10 times", comprisk),
    Peer("scikit-survival", python_version, "Exact", scikit_survival),
    Peer("ranger", r_version, "Exact", partial(in_r, RANGER, 20)),
]


def main() -> None:
    print(describe_machine())
    forests: dict[str, Callable[[], float]] = {f"{'survband':24}{'Exact':32}": survband}
    for peer in PEERS:
        if found := peer.version_of(peer.package):
            forests[f"{f'{peer.package} {found}':24}{peer.search:32}"] = peer.measure
        else:
            print(f"{peer.package:24}not installed", flush=True)
    with threadpool_limits(1):
        results = medians(forests)
    ours = next(iter(results.values()))
    for name, each in results.items():
        print(f"{name}{1000 * each:8.3f} ms a tree{each / ours:8.1f} times ours")


if __name__ == "__main__":
    main()
