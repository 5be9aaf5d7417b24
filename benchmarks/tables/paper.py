"""The tables of paper.md."""

import sys
from collections.abc import Callable
from functools import cache

from benchmarks.tables.cells import Rows, figure, mean_of
from survband_core.simulation import BY_PAIRS, COVERAGE, TARGETS, Stored, load_results

GROUPS = ("paper", "authors", "small")
OTHERS = ("veteran", "gbsg2", "veteran-400", "gbsg2-200", "coarse-4")
NAMES = [*(f"{group}-{number}" for group in GROUPS for number in "1234"), *OTHERS]
EXPECTED, TRUE = "covers_expected_whole", "covers_true_supported"


@cache
def result(name: str) -> Stored:
    return load_results(name) or sys.exit(f"There are no stored results for {name}.")


def shown(name: str, measure: str, method: str, digits: int = 3) -> str:
    return figure(result(name).measure(measure, method, "mean"), digits)


def paper() -> Rows:
    yield "Scenario", "x", "Projected: paper", "ours", "Smoothed: paper", "ours", "Negative"
    for number in "1234":
        measure = result(f"paper-{number}").measure
        for target, x in enumerate(TARGETS):
            row: list[object] = [number, x]
            for method, published in COVERAGE.items():
                row += [
                    f"{published[number][target]:.3f}",
                    figure(measure(EXPECTED, method, target)),
                ]
            yield [*row, figure(measure("negative", "smoothed", target))]


def means() -> Rows:
    yield "Mean of the twelve cells", "Projected", "Smoothed"
    yield "The paper", *(f"{sum(map(sum, own.values())) / 12:.3f}" for own in COVERAGE.values())
    for group, title in [("paper", "Ours"), ("authors", "Ours, in `authors-*`")]:
        row = [title]
        for method in COVERAGE:
            cells = [result(f"{group}-{n}").measure(EXPECTED, method, "mean") for n in "1234"]
            row.append(figure(mean_of(cells)))
        yield row


def by_pairs() -> Rows:
    stored = result("by-pairs")

    def ours(measure: str, pairs: int) -> str:
        return ", ".join(
            f"{stored.measure(measure, 'smoothed', j, pairs).mean:.3f}" for j in range(3)
        )

    yield (
        f"B ({stored.repeats} repeats)",
        *("Negative: paper", "ours", "Coverage: paper", "ours, smoothed"),
        *("Projected", "Pooled, true curve"),
    )
    for pairs, published in BY_PAIRS.items():
        yield (
            f"{pairs:,}",
            ", ".join(f"{share:.3f}" for share in published["negative"]),
            ours("negative", pairs),
            ", ".join(map(str, published["coverage"])),
            ours(EXPECTED, pairs),
            figure(stored.measure(EXPECTED, "projected", "mean", pairs)),
            figure(stored.measure(TRUE, "pooled", "mean", pairs)),
        )


def smoothed() -> Rows:
    yield "Design", "Repeats", "Expected curve", "True curve", "True, supported", "Variance ratio"
    for name in NAMES:
        yield (
            f"`{name}`",
            f"{result(name).repeats:,}",
            *(shown(name, each, "smoothed") for each in (EXPECTED, "covers_true_whole", TRUE)),
            shown(name, "raw_variance_ratio", "smoothed", 2),
        )


def pooled() -> Rows:
    yield "Design", "True, supported", "Worst target", "Width", "Width ÷ smoothed", "Variance ratio"
    for name in NAMES:
        measure = result(name).measure
        own, other = (measure("width", method, "mean") for method in ("pooled", "smoothed"))
        yield (
            f"`{name}`",
            shown(name, TRUE, "pooled"),
            figure(min(measure(TRUE, "pooled", target) for target in range(3))),
            figure(own),
            f"{own.mean / other.mean:.2f}",
            shown(name, "raw_variance_ratio", "pooled", 2),
        )


def differences() -> Rows:
    yield "Design", "Band", "Expected difference", "True, supported", "Finds it", "False alarm"
    for name in NAMES:
        found = {(row["method"], row["comparison"]): row for row in result(name).differences}
        for method in ("smoothed", "pooled") if found else ():
            different, same = found[method, "different"], found[method, "same"]
            alarms = [each["excludes_zero_supported"] for each in (different, same)]
            yield f"`{name}`", method, *map(figure, [different[EXPECTED], different[TRUE], *alarms])


TABLES: dict[str, Callable[[], Rows]] = {
    table.__name__: table for table in (paper, means, by_pairs, smoothed, pooled, differences)
}
