"""The settings of the coverage study."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Design:
    """Everything that decides a repeat, but for its number. The defaults are the paper's."""

    scenario: str
    n_rows: int = 1000
    pairs: tuple[int, ...] = (10_000,)  # rising: each forest is the start of the next
    subsample_size: int | None = None
    min_samples_leaf: int = 15
    min_samples_split: int | None = None
    n_times: int | None = 500  # even, from 0 to just short of τ; None for the default grid
    alpha: float = 0.05
    n_draws: int = 1000
    difference_repeats: int = 200  # the first repeats also compare two subjects
    seed: int = 1


def _designs() -> dict[str, tuple[Design, int]]:
    designs = {}
    for number in "1234":
        paper = Design(number)
        designs[f"paper-{number}"] = paper, 1000
        authors = replace(paper, min_samples_leaf=1, min_samples_split=16, difference_repeats=0)
        designs[f"authors-{number}"] = authors, 200
        designs[f"small-{number}"] = (
            replace(paper, n_rows=140, min_samples_leaf=5, n_times=None),
            200,
        )
    pairs = (500, 1000, 2500, 5000, 10_000, 20_000)
    designs["by-pairs"] = Design("3", pairs=pairs, difference_repeats=0), 200
    designs["veteran"] = Design("veteran", 137, min_samples_leaf=5, n_times=None), 200
    designs["gbsg2"] = Design("gbsg2", 686, min_samples_leaf=5, n_times=None), 200
    designs["veteran-400"] = Design("veteran", 400, min_samples_leaf=10, n_times=None), 200
    designs["gbsg2-200"] = Design("gbsg2", 200, min_samples_leaf=5, n_times=None), 200
    return dict(sorted(designs.items()))


# Each design, with the repeats that the published results have.
DESIGNS = _designs()
