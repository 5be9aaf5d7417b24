"""Why the projected band misses: rescores the study's saved repeats, changing one thing at a time.

    python -m benchmarks.shortfall FOLDER

FOLDER is the output of `survband simulate paper-1 paper-2 paper-3 paper-4`.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from survband_core.simulation import saved_repeats

EARLY_HAZARD = 0.1


def coverages(folder: Path) -> dict[str, float]:
    """Of the expected curve. Every variant keeps each repeat's own critical value."""
    repeats = [
        bands
        for repeat in saved_repeats(folder / "paper")
        for part, bands in repeat.items()
        if part.startswith("projected curve")
    ]
    if len(repeats) < 2:
        sys.exit(f"{folder} holds too few repeats.\n\n{__doc__}")
    # Each is shaped (repeats, targets, times).
    estimate, _, upper = np.array([bands.values for bands in repeats], float).swapaxes(0, 1)
    variances = np.array([bands.variances[1] for bands in repeats], float)
    expected = estimate.mean(axis=0)
    # Tightening never moves the last upper limit.
    critical = ((upper - estimate) / np.sqrt(variances))[..., -1:]
    variants = {
        "As it is": variances,
        f"Ignoring times where the expected hazard is below {EARLY_HAZARD}": np.where(
            expected < EARLY_HAZARD, np.inf, variances
        ),
        "Adding 100 times the floor to each variance": variances + 1e-4,
        "With variances half as large again": 1.5 * variances,
        "With the mean variance over the repeats": variances.mean(axis=0),
    }
    return {
        name: (abs(estimate - expected) <= critical * np.sqrt(own)).all(axis=-1).mean()
        for name, own in variants.items()
    }


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    table = pd.DataFrame({n: coverages(Path(sys.argv[1], f"paper-{n}")) for n in "1234"})
    print(table.assign(mean=table.mean(axis=1)).round(3).to_string())


if __name__ == "__main__":
    main()
