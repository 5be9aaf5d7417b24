"""A small coverage study of one target, whose repeats can be watched as they come."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.stats import beta

from survband_core.bands import METHODS, Band, band_families
from survband_core.blas import one_blas_thread
from survband_core.estimators import GuidedSurvivalForest
from survband_core.lesson.case import prepare_case
from survband_core.simulation import SCENARIOS, Design, Paper, draw_case, paper_design
from survband_core.threads import Progress

LAB_METHODS = (*METHODS, "guided")
N_TIMES = 100
_TRIAL_PAIRS = 512


@dataclass(frozen=True)
class Experiment:
    """Everything that decides a repeat, but for its number."""

    scenario: str
    target: int  # which of the scenario's subjects
    n_rows: int
    subsample_size: int | None
    n_pairs: int
    node_size: int
    alpha: float
    seed: int

    @property
    def design(self) -> Design:
        """The design of the full study that gives the same repeats."""
        paper = Paper(
            self.scenario,
            (self.n_pairs,),
            self.subsample_size,
            self.node_size,
            n_times=N_TIMES,
            alpha=self.alpha,
            difference_repeats=0,
        )
        return replace(paper_design("lab", self.n_rows, paper), seed=self.seed)

    @property
    def times(self) -> np.ndarray:
        return np.arange(N_TIMES) * SCENARIOS[self.scenario].follow_up / N_TIMES

    def repeat(self, number: int, progress: Progress | None = None) -> dict[str, Band]:
        """A new cohort, a new forest, and the target's band by each method.

        The guided forest has its own defaults, whatever the sizes of the paper's.
        """
        drawn = draw_case(self.design, number)
        X, y, seed = drawn.X, drawn.y, drawn.seed
        subject = SCENARIOS[self.scenario].subjects().iloc[[self.target]]
        case = prepare_case(X, y, subject, self.subsample_size, self.node_size, seed)
        leaves = case.grow(self.n_pairs, progress)
        with one_blas_thread():
            n_draws = Paper.n_draws
            families = band_families([leaves], case.training, self.times, METHODS, n_draws, seed)
            bands = {method: family.band(self.alpha) for method, family in families.items()}
        guided = GuidedSurvivalForest(random_state=seed).fit(X, y)
        return bands | {"guided": guided.predict_band(subject, self.times, self.alpha)[0]}

    def seconds_per_repeat(self) -> float:
        """From timing one repeat with hardly any trees, and one with some hundreds."""

        def timed(n_pairs: int) -> float:
            began = time.perf_counter()
            replace(self, n_pairs=n_pairs).repeat(0)
            return time.perf_counter() - began

        # The first call of all pays for loading libraries.
        fixed = min(timed(2), timed(2))
        n_pairs = min(self.n_pairs, _TRIAL_PAIRS)
        return fixed + max(timed(n_pairs) - fixed, 0) * self.n_pairs / n_pairs


class Coverage(NamedTuple):
    """How the bands have fared against one curve."""

    curve: np.ndarray
    outside: np.ndarray  # (repeats, times): where a band is judged, and fails to hold the curve

    @property
    def held(self) -> np.ndarray:
        return self.outside.sum(axis=1) == 0

    def running(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The share held after each repeat, and Clopper and Pearson's 95% limits for it."""
        held = np.cumsum(self.held)
        missed = np.arange(1, len(held) + 1) - held
        lower = np.where(held > 0, beta.ppf(0.025, np.maximum(held, 1), missed + 1), 0)
        upper = np.where(missed > 0, beta.ppf(0.975, held + 1, np.maximum(missed, 1)), 1)
        return held / (held + missed), lower, upper


class Tally(NamedTuple):
    times: np.ndarray
    lower: np.ndarray  # (repeats, times), and NaN where a band is not judged
    upper: np.ndarray
    expected: Coverage
    true: Coverage

    @property
    def width(self) -> float:
        """In survival: each band's mean over the times at which it is judged, and their mean."""
        return float(np.nanmean(np.exp(-self.lower) - np.exp(-self.upper), axis=1).mean())


def tally(experiment: Experiment, bands: Sequence[Band], supported_only: bool) -> Tally:
    """The expected forest curve is the mean of these repeats, so it moves as they come in."""
    times = experiment.times
    lower, upper = np.array([[band.lower for band in bands], [band.upper for band in bands]])
    if supported_only:
        beyond = times > np.array([[band.supported_until] for band in bands])
        lower[beyond] = upper[beyond] = np.nan
    expected = np.mean([band.estimate for band in bands], axis=0)
    true = SCENARIOS[experiment.scenario].true_hazard(times)[experiment.target]
    against = (Coverage(curve, (curve < lower) | (curve > upper)) for curve in (expected, true))
    return Tally(times, lower, upper, *against)
