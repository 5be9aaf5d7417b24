"""One repeat: draw a cohort and patients, which all methods share, and take one method's bands."""

import warnings
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from survband_core.bands import METHODS, Band, band_families
from survband_core.blas import one_blas_thread
from survband_core.cohort import default_grid, split_outcomes, thin
from survband_core.estimators import GuidedSurvivalForest, PairedSurvivalForest
from survband_core.forest import Ensemble, Neighbours, first_pairs, prepare_ensemble
from survband_core.formula import Formula
from survband_core.messages import Refusal
from survband_core.readouts import for_one_time
from survband_core.simulation.cox import fit_cox, straight_columns
from survband_core.simulation.designs import Design, Paper
from survband_core.simulation.populations.lookalike import Rota, lookalike
from survband_core.simulation.populations.patients import Question
from survband_core.simulation.populations.population import Population
from survband_core.simulation.populations.scenarios import N_TARGETS, SCENARIOS
from survband_core.simulation.populations.trials import CONTROL, HORIZON, TREATMENT, Trial
from survband_core.simulation.record import Bands, Repeat, record

ALPHA = 0.05
DIFFERENCE_METHODS = ("smoothed", "pooled")
_DIFFERENCE_TIMES = 100
_BY_TIME = ("times", "estimate", "lower", "upper")

Parts = Iterator[tuple[str, Bands]]
# Whom each band is for: the position of one patient, or those of a pair.
Whom = Sequence[tuple[int, ...]]


@dataclass(frozen=True, eq=False)
class Case:
    number: int
    population: Population
    X: pd.DataFrame
    y: np.ndarray
    entry: np.ndarray | None
    seed: int  # of the forests
    questions: list[Question]
    paper: Paper | None

    def record(
        self,
        bands: Sequence[Band],
        patients: pd.DataFrame,
        whom: Whom,
        variances: Sequence[object] = (),
    ) -> Bands:
        band = bands[0]
        curves = self.population.truth(patients, band.times, band.start, band.cause or 0)
        curves = np.exp(-curves) if band.scale == "survival_difference" else curves
        truth = np.array([curves[first] - curves[others].sum(axis=0) for first, *others in whom])
        return record(bands, truth, self.y, variances)


def draw_case(design: Design, number: int) -> Case:
    """No two designs share a cohort. The stored results depend on how each is seeded here."""
    population, paper = design.population, design.paper
    if isinstance(population, Rota):
        population = lookalike(*population.turn(number))
    name = paper.scenario if paper else design.name.removeprefix("guided-")
    settings = [design.n_rows, paper.min_samples_leaf, paper.pairs[-1]] if paper else []
    generator = np.random.default_rng([design.seed, zlib.crc32(name.encode()), *settings, number])
    X, y, entry = population.draw(design.n_rows, generator)
    seed = int(generator.integers(2**63 if paper else 2**32))
    questions = design.patients.ask(population, generator)
    return Case(number, population, X, y, entry, seed, questions, paper)


def run_repeat(design: Design, method: str, number: int) -> Repeat:
    case = draw_case(design, number)
    # What a forest warns of is in its bands' flags.
    with one_blas_thread(), warnings.catch_warnings(action="ignore", category=UserWarning):
        return dict(_METHODS[method](case))


def _guided(case: Case) -> Parts:
    forest = GuidedSurvivalForest(random_state=case.seed, n_jobs=1)
    forest.fit(case.X, case.y, entry=case.entry)
    times = {}
    for key, bands in _curves(case, forest, lambda _: None):
        times[key] = bands.times
        yield key, bands
    for formula in _formula_of(forest):
        yield from ((f"{key} formula", own) for key, own in _curves(case, formula, times.get))


def _formula_of(forest: GuidedSurvivalForest) -> Iterator[Formula]:
    """None if it is refused. It shares the forest's fit, and is judged at the forest's times."""
    with suppress(Refusal):
        yield forest.to_formula()


def _curves(
    case: Case, model: GuidedSurvivalForest | Formula, times: Callable[[str], np.ndarray | None]
) -> Parts:
    causes = model.causes_ if case.y["event"].max() > 1 else ()
    for patients, pairs, scales, start in case.questions:
        when, everyone = "usual" if start is None else "later", _each(len(patients))
        for cause in (0, *causes):
            curves = partial(model.predict_incidence, cause=cause) if cause else model.predict_band
            asked: dict[str, Any] = {"alpha": ALPHA, "start": start}
            asked["times"] = times(f"{when} curve {cause}")
            bands = curves(patients, **asked)
            yield f"{when} curve {cause}", case.record(bands, patients, everyone)
            # Where causes compete there are several curves, and each takes one pair.
            own = [pairs[cause % len(pairs)]] if causes else pairs
            for scale in scales:
                options: dict[str, Any] = {"cause": cause} if cause else {"scale": scale}
                rows = [(patients.iloc[[a]], patients.iloc[[b]]) for a, b in own]
                bands = [model.predict_difference(a, b, **options, **asked) for a, b in rows]
                yield f"{when} {scale} {cause}", case.record(bands, patients, own)


def _benefit(case: Case) -> Parts:
    """Where there are several treatments, the patients take turns."""
    trial = case.population
    assert isinstance(trial, Trial)
    forest = GuidedSurvivalForest(
        random_state=case.seed, n_jobs=1, treatment=TREATMENT, modifiers=trial.modifiers
    ).fit(case.X, case.y, entry=case.entry)
    yield from _benefits(case, trial, forest)
    for formula in _formula_of(forest):
        yield from ((f"{key} formula", own) for key, own in _benefits(case, trial, formula))


def _benefits(case: Case, trial: Trial, model: GuidedSurvivalForest | Formula) -> Parts:
    patients = case.questions[0].patients
    cause, count = 1 if model.causes_[1:] else None, len(patients)
    times = np.union1d(default_grid(np.sort(case.y["time"][case.y["event"] > 0])), HORIZON)
    times, arms = times[times > model.start_], np.resize(trial.arms, count).tolist()
    bands = [
        model.predict_benefit(patients.iloc[[i]], arm, CONTROL, times, ALPHA, cause=cause)[0]
        for i, arm in enumerate(arms)
    ]
    both = pd.concat([patients.assign(**{TREATMENT: own}) for own in (arms, CONTROL)])
    pairs = [(i, count + i) for i in range(count)]
    yield f"usual benefit {cause or 0}", case.record(bands, both, pairs)

    def at_horizon(band: Band) -> Band:
        own = {name: getattr(band, name)[times == HORIZON] for name in _BY_TIME}
        return replace(band, **own, pointwise=None)

    bands = [at_horizon(for_one_time(band)) for band in bands]
    yield f"usual benefit_at_horizon {cause or 0}", case.record(bands, both, pairs)


def _cox(case: Case) -> Parts:
    patients, (event, time) = case.questions[0].patients, split_outcomes(case.y)
    model = fit_cox(straight_columns(case.X, case.X), event, time)
    grid = default_grid(np.unique(time[event]))
    bands = [
        Band(grid, estimate, lower, upper, np.nan, model.supported_until, ALPHA, "cox", 0)
        for estimate, lower, upper in model.bands(
            straight_columns(patients, case.X), grid, ALPHA, case.seed
        )
    ]
    yield "usual curve 0", case.record(bands, patients, _each(len(patients)))


def _pooled(case: Case) -> Parts:
    """The bands of PairedSurvivalForest at its defaults."""
    patients, pairs, *_ = case.questions[0]
    forest = PairedSurvivalForest()
    ensemble, leaves = _branches(case, patients, forest.get_params(), forest.n_pairs)
    grid, seed = default_grid(ensemble.training.event_times), ensemble.settings.seed
    for kind, whom in [("curve", _each(len(patients))), ("cumulative_hazard", pairs)]:
        families = [
            band_families([leaves[i] for i in own], ensemble.training, grid, ["pooled"], 1000, seed)
            for own in whom
        ]
        bands = [family["pooled"].band(ALPHA) for family in families]
        yield f"usual {kind} 0", case.record(bands, patients, whom)


def _paper(case: Case) -> Parts:
    """Every band of the paper's forest, at each of its sizes."""
    paper, (patients, pairs, *_) = case.paper, case.questions[0]
    assert paper
    compare = case.number < paper.difference_repeats
    patients = patients if compare else patients[:N_TARGETS]
    settings = asdict(paper) | {"max_features": "half"}
    ensemble, leaves = _branches(case, patients, settings, paper.pairs[-1])
    training, seed = ensemble.training, ensemble.settings.seed
    if paper.n_times is None:
        grid = thinned = default_grid(training.event_times)
    else:
        grid = np.arange(paper.n_times) * SCENARIOS[paper.scenario].follow_up / paper.n_times
        thinned = thin(grid, _DIFFERENCE_TIMES)

    def parts(kind: str, whom: Whom, times: np.ndarray, methods: Sequence[str], size: int) -> Parts:
        grown = [[first_pairs(leaves[i], size) for i in own] for own in whom]
        found = [band_families(own, training, times, methods, paper.n_draws, seed) for own in grown]
        for method in methods:
            bands = [own[method].band(paper.alpha) for own in found]
            variances = [(own[method].raw_variances, own[method].variances) for own in found]
            yield f"{method} {kind} {size}", case.record(bands, patients, whom, variances)

    for size in paper.pairs:
        yield from parts("curve", _each(N_TARGETS), grid, METHODS, size)
    if compare:
        yield from parts("cumulative_hazard", pairs, thinned, DIFFERENCE_METHODS, paper.pairs[-1])


def _branches(
    case: Case, patients: pd.DataFrame, settings: Mapping[str, Any], n_pairs: int
) -> tuple[Ensemble, list[Any]]:
    """An ensemble that keeps nothing grows only the branches that lead to the patients' leaves."""
    encoding, empty = prepare_ensemble(case.X, case.y, {**settings, "random_state": case.seed})
    ensemble = replace(empty, n_pairs=n_pairs)
    return ensemble, list(Neighbours(ensemble).find(encoding.encode(patients), n_threads=1))


def _each(count: int) -> Whom:
    return [(position,) for position in range(count)]


_METHODS: dict[str, Callable[[Case], Parts]] = {
    "guided": _guided,
    "benefit": _benefit,
    "pooled": _pooled,
    "cox": _cox,
    "paper": _paper,
}
