"""The study's designs, one to a row."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from survband_core.simulation.populations import demanding, trials
from survband_core.simulation.populations.development import DEVELOPMENT
from survband_core.simulation.populations.drifting import DRIFTING
from survband_core.simulation.populations.held_back import HELD_BACK
from survband_core.simulation.populations.lookalike import Rota
from survband_core.simulation.populations.outcomes import OUTCOMES
from survband_core.simulation.populations.patients import Fresh, Patients
from survband_core.simulation.populations.population import Population
from survband_core.simulation.populations.scenarios import SCENARIOS


@dataclass(frozen=True)
class Paper:
    """The settings of the paper's forest and its bands. The defaults are the paper's."""

    scenario: str
    pairs: tuple[int, ...] = (10_000,)  # rising: each forest is the start of the next
    subsample_size: int | None = None
    min_samples_leaf: int = 15
    min_samples_split: int | None = None
    n_times: int | None = 500  # even, from 0 to just short of τ; None for the default grid
    alpha: float = 0.05
    n_draws: int = 1000
    difference_repeats: int = 200  # the first repeats also compare two subjects


@dataclass(frozen=True, eq=False)
class Design:
    """Everything that decides a repeat, but for its number."""

    name: str
    groups: tuple[str, ...]
    population: Population | Rota
    n_rows: int
    patients: Patients
    methods: Mapping[str, int]  # each with its repeats in a full study; for a Rota, its rounds
    paper: Paper | None = None
    seed: int = 1

    def full_repeats(self, method: str) -> int:
        turns = len(self.population.names) if isinstance(self.population, Rota) else 1
        return self.methods[method] * turns


def paper_design(name: str, n_rows: int, paper: Paper, repeats: int = 200) -> Design:
    scenario = SCENARIOS[paper.scenario]
    return Design(name, ("paper",), scenario, n_rows, scenario, {"paper": repeats}, paper)


def _paper() -> Iterator[Design]:
    def as_users_would(scenario: str, leaf: int = 5) -> Paper:
        return Paper(scenario, min_samples_leaf=leaf, n_times=None)

    for number in "1234":
        authors = Paper(number, min_samples_leaf=1, min_samples_split=16, difference_repeats=0)
        yield paper_design(f"paper-{number}", 1000, Paper(number), 1000)
        yield paper_design(f"authors-{number}", 1000, authors)
        yield paper_design(f"small-{number}", 140, as_users_would(number))
    pairs = (500, 1000, 2500, 5000, 10_000, 20_000)
    yield paper_design("by-pairs", 1000, Paper("3", pairs, difference_repeats=0))
    # Leaves too large for a curve that changes fast: where the pooled band fails.
    yield paper_design("coarse-4", 500, as_users_would("4", leaf=15))
    yield paper_design("veteran", 137, as_users_would("veteran"))
    yield paper_design("veteran-400", 400, as_users_would("veteran", leaf=10))
    yield paper_design("gbsg2", 686, as_users_would("gbsg2"))
    yield paper_design("gbsg2-200", 200, as_users_would("gbsg2"))


def _rivals() -> Iterator[Design]:
    for group, populations in [("development", DEVELOPMENT), ("held-back", HELD_BACK)]:
        for (name, n), fixed in populations.items():
            # The pooled band takes seconds a repeat, so it gets only the first few.
            repeats, pooled = 50 if n >= 5000 else 200, 4 if n >= 4000 else 20
            methods = {"guided": repeats, "pooled": pooled, "cox": repeats}
            yield Design(
                f"guided-{name}-{n}", (f"guided-{group}",), fixed.source, n, fixed, methods
            )


def _outcomes() -> Iterator[Design]:
    for (name, n), fated in OUTCOMES.items():
        yield Design(f"{name}-{n}", ("outcomes",), fated, n, Fresh(6, fated.later), {"guided": 200})


def _landmarks() -> Iterator[Design]:
    for (name, n), drifting in DRIFTING.items():
        yield Design(f"{name}-{n}", ("landmarks",), drifting, n, Fresh(12), {"guided": 60})


def _trials() -> Iterator[Design]:
    sides = [("development", "", trials.DEVELOPMENT), ("held-back", "-held-back", trials.HELD_BACK)]
    for side, mark, populations in sides:
        for (name, n), trial in populations.items():
            groups, methods = (f"benefit-{side}",), {"benefit": 200 if mark else 100}
            yield Design(f"benefit{mark}-{name}-{n}", groups, trial, n, Fresh(6), methods)


# By rows: the rounds of the real cohorts, and the repeats of a made-up population.
_SIZES = {
    100: (4, 60),
    300: (4, 60),
    1000: (4, 60),
    5000: (2, 30),
    25_000: (2, 12),
    100_000: (1, 8),
}
_WIDTHS = {250: 30, 1000: 20, 5000: 12}  # repeats, by covariates


def _any_cohort(held_back: bool) -> Iterator[Design]:
    side, mark = ("held-back", "-held-back") if held_back else ("development", "")
    made_up = {
        "tangled": demanding.TANGLED,
        "knotted": demanding.KNOTTED,
        "smooth": demanding.SMOOTH,
    }
    if held_back:
        made_up = {"snarled": demanding.SNARLED, "fading": demanding.FADING}

    def row(name: str, kind: str, population: Population | Rota, n: int, repeats: int) -> Design:
        patients = Fresh(60 if n >= 25_000 else 24)
        return Design(name, (side, f"{kind}-{side}"), population, n, patients, {"guided": repeats})

    for n, (rounds, _) in _SIZES.items():
        # A small cohort is too little to learn a large one's population from.
        yield row(f"real{mark}-{n}", "real", Rota(held_back, 1800 if n > 5000 else 200), n, rounds)
    for name, source in made_up.items():
        for n, (_, repeats) in _SIZES.items():
            yield row(f"{name}-{n}", "made-up", source, n, repeats)
    for width, repeats in _WIDTHS.items():
        yield row(f"wide{mark}-{width}", "wide", demanding.wide(width, held_back), 300, repeats)


_ROWS = [
    *sorted(_paper(), key=lambda design: design.name),
    *_rivals(),
    *_outcomes(),
    *_landmarks(),
    *_trials(),
    *_any_cohort(held_back=False),
    *_any_cohort(held_back=True),
]
DESIGNS = {design.name: design for design in _ROWS}
GROUPS = {
    group: [own.name for own in _ROWS if group in own.groups]
    for design in _ROWS
    for group in design.groups
}
