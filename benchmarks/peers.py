"""Time a tree at the paper's setting, on one thread, beside other survival forests.

Every forest grows whole trees on 500 of the same 1,000 rows, trying 3 of 6 covariates, with
leaves of 15. comprisk (pip install comprisk) and R's ranger are skipped where they are absent.
"""

import shutil
import subprocess
import tempfile
from collections.abc import Callable
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from sksurv.ensemble import RandomSurvivalForest
from threadpoolctl import threadpool_limits

from benchmarks.common import describe_machine, medians, paper_data, paper_forest, seconds

X, Y = paper_data()

# In ranger 0.14, a survival tree's min.node.size is its smallest leaf.
RANGER = """
data <- read.csv(commandArgs(TRUE)[1])
fit <- function(trees) ranger::ranger(
    dependent.variable.name = "time", status.variable.name = "event", data = data,
    num.trees = trees, mtry = 3, min.node.size = 15, replace = FALSE, sample.fraction = 0.5,
    oob.error = FALSE, num.threads = 1, seed = 1)
invisible(fit(1))
cat(system.time(fit(30))[["elapsed"]] / 30)
"""


def survband() -> float:
    return seconds(lambda: paper_forest(5000, 1).fit(X, Y)) / 10_000


def scikit_survival() -> float:
    # Its own subsamples are drawn with replacement, which leaves fewer distinct rows and cuts.
    forest = RandomSurvivalForest(50, min_samples_leaf=15, max_features=3, bootstrap=False)
    return seconds(lambda: forest.fit(X[:500], Y[:500])) / 50


def comprisk() -> float:
    from comprisk import CompetingRiskForest

    forest = CompetingRiskForest(
        300, min_samples_leaf=15, max_features=3, sampsize=500, random_state=0, n_jobs=1
    )
    return seconds(lambda: forest.fit(X, Y["time"], Y["event"].astype(int))) / 300


def ranger() -> float:
    with tempfile.TemporaryDirectory() as folder:
        data, script = Path(folder, "data.csv"), Path(folder, "fit.R")
        table, header = np.column_stack([X, Y["time"], Y["event"]]), "a,b,c,d,e,f,time,event"
        np.savetxt(data, table, delimiter=",", header=header, comments="")
        script.write_text(RANGER)
        return float(subprocess.check_output(["Rscript", script, data]))


def ranger_version() -> str:
    if not shutil.which("Rscript"):
        return ""
    ask = ["Rscript", "-e", 'cat(format(packageVersion("ranger")))']
    return subprocess.run(ask, capture_output=True, text=True).stdout


def main() -> None:
    forests: dict[str, Callable[[], float]] = {
        "survband": survband,
        f"scikit-survival {version('scikit-survival')}": scikit_survival,
    }
    if find_spec("comprisk"):
        forests[f"comprisk {version('comprisk')}"] = comprisk
        comprisk()  # its first fit compiles
    if found := ranger_version():
        forests[f"ranger {found}"] = ranger
    print(describe_machine())
    with threadpool_limits(1):
        results = medians(forests)
    for name, each in results.items():
        print(f"{name:24}{1000 * each:8.3f} ms a tree{each / results['survband']:8.0f} times ours")


if __name__ == "__main__":
    main()
