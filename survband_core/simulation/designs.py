"""The settings of the coverage study."""

from dataclasses import dataclass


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


def _designs() -> dict[str, Design]:
    def as_users_would(scenario: str, n_rows: int, leaf: int = 5) -> Design:
        return Design(scenario, n_rows, min_samples_leaf=leaf, n_times=None)

    pairs = (500, 1000, 2500, 5000, 10_000, 20_000)
    designs = {
        "by-pairs": Design("3", pairs=pairs, difference_repeats=0),
        # Leaves too large for a curve that changes fast: where the pooled band fails.
        "coarse-4": as_users_would("4", 500, leaf=15),
        "veteran": as_users_would("veteran", 137),
        "veteran-400": as_users_would("veteran", 400, leaf=10),
        "gbsg2": as_users_would("gbsg2", 686),
        "gbsg2-200": as_users_would("gbsg2", 200),
    }
    for number in "1234":
        designs[f"paper-{number}"] = Design(number)
        designs[f"small-{number}"] = as_users_would(number, 140)
        designs[f"authors-{number}"] = Design(
            number, min_samples_leaf=1, min_samples_split=16, difference_repeats=0
        )
    return designs


# Each design, with its full number of repeats.
DESIGNS = {
    name: (design, 1000 if name.startswith("paper") else 200)
    for name, design in sorted(_designs().items())
}
