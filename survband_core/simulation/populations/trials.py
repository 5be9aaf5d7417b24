"""Populations with a treatment, followed in years. benchmarks/tables/benefit.md describes each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from survband_core.simulation.populations.fates import Race
from survband_core.simulation.populations.held_back import clinic
from survband_core.simulation.populations.outcomes import Entry, Fated, six_normals
from survband_core.simulation.populations.population import Covariates, Law, proportional

TREATMENT, CONTROL = "arm", "control"
HORIZON = 5.0
_KNOTS = 12 * np.linspace(0, 1, 121) ** 2  # between which a hazard is constant

ByPatient = Callable[[pd.DataFrame], Any]
# The log hazard ratio of a full dose, from the patients, their risks, and a column of times.
Effect = Callable[[pd.DataFrame, np.ndarray, np.ndarray], Any]


@dataclass(frozen=True, eq=False)
class Trial(Fated):
    arms: Sequence[str] = ()  # each is compared with the control
    modifiers: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class _Stepped:
    """As much of a SciPy distribution as a `Race` needs."""

    hazards: np.ndarray  # cumulative, shaped (knots, patients)

    def rvs(self, size: int, random_state: np.random.Generator) -> np.ndarray:
        levels = random_state.exponential(size=size)
        step = np.minimum((self.hazards < levels).sum(axis=0), len(_KNOTS) - 1)
        before, after = (self.hazards[own, np.arange(size)] for own in (step - 1, step))
        return _KNOTS[step - 1] + np.diff(_KNOTS)[step - 1] * (levels - before) / (after - before)

    def logsf(self, times: np.ndarray) -> np.ndarray:
        return -np.transpose([np.interp(times[:, 0], _KNOTS, own) for own in self.hazards.T])


@dataclass(frozen=True, eq=False)
class _Setting:
    covariates: Covariates
    risk: ByPatient  # a log hazard ratio, about centred
    shape: float
    scale: float

    def trial(
        self,
        effect: Effect,
        chance: ByPatient = lambda X: 0.5,
        doses: Sequence[float] = (1,),
        modifiers: Sequence[str] = (),
        rival: Law | None = None,
        entry: Entry | None = None,
    ) -> Trial:
        """`chance` is that of being treated, and the arms of the `doses` share it equally."""
        arms = [f"dose {dose:g}" for dose in doses]

        def covariates(n_rows: int, generator: np.random.Generator) -> pd.DataFrame:
            X = self.covariates(n_rows, generator)
            codes = generator.integers(1, len(arms) + 1, n_rows)
            codes *= generator.random(n_rows) < np.asarray(chance(X))
            X[TREATMENT] = pd.Categorical.from_codes(codes, pd.Index([CONTROL, *arms]))
            return X

        def law(X: pd.DataFrame) -> _Stepped:
            risk = np.asarray(self.risk(X))
            dose = X[TREATMENT].map(dict(zip([CONTROL, *arms], [0, *doses], strict=True)))
            middles = (_KNOTS[1:, None] + _KNOTS[:-1, None]) / 2
            logs = risk + dose.to_numpy(float) * np.asarray(effect(X, risk, middles))
            rises = np.diff((_KNOTS / self.scale) ** self.shape)[:, None] * np.exp(logs)
            return _Stepped(np.pad(np.cumsum(rises, axis=0), [(1, 0), (0, 0)]))

        fate = Race([law, rival] if rival else [law])
        return Trial(covariates, fate, 8, 0.08, 0, entry, arms=arms, modifiers=modifiers)


def _straight_risk(X: pd.DataFrame) -> Any:
    return 0.5 * X["x1"] - 0.4 * X["x2"] + 0.3 * X["x3"]


def _untreated_clinic(n_rows: int, generator: np.random.Generator) -> pd.DataFrame:
    return clinic(n_rows, generator).drop(columns="treated")


def _clinical_risk(X: pd.DataFrame) -> Any:
    decades = (X["age"] - 62) / 10
    by_stage = np.array([-0.6, -0.2, 0.25, 0.8])[X["stage"].cat.codes]
    by_marker = X["marker"] / (X["marker"] + 5) - 0.5
    return 0.25 * decades + 0.06 * decades**2 + by_stage + by_marker - 0.04 * (X["albumin"] - 40)


def _constant(log_ratio: float) -> Effect:
    return lambda X, risk, time: log_ratio


def _in_half(X: pd.DataFrame, risk: np.ndarray, time: np.ndarray) -> Any:
    return -0.8 * (X["x4"] > 0)


def _in_women(X: pd.DataFrame, risk: np.ndarray, time: np.ndarray) -> Any:
    return np.where(X["sex"] == "female", -0.7, 0.1)


def _many(count: int, n_acting: int, slope: float) -> Trial:
    """The same few of many covariates raise the risk, and make treatment less likely."""

    def covariates(n_rows: int, generator: np.random.Generator) -> pd.DataFrame:
        return pd.DataFrame(generator.standard_normal((n_rows, count))).add_prefix("x")

    def risk(X: pd.DataFrame) -> Any:
        return slope * X.iloc[:, :n_acting].sum(axis=1)

    return _Setting(covariates, risk, 1.2, 5).trial(_NONE, lambda X: expit(-1.2 * risk(X)))


def _sicker(X: pd.DataFrame) -> Any:
    return expit(1.2 * _straight_risk(X) + 0.4 * X["x5"])


def _advanced(X: pd.DataFrame) -> Any:
    return expit(0.7 * (X["stage"].cat.codes - 1.5) + 0.5 * np.log(X["marker"] / 5))


def _fitter(X: pd.DataFrame) -> Any:
    return expit(-0.06 * (X["age"] - 62) + 0.1 * (X["albumin"] - 40))


_PLAIN = _Setting(six_normals, _straight_risk, 1.2, 6.5)
_CLINIC = _Setting(_untreated_clinic, _clinical_risk, 0.9, 8)
_USUAL, _NONE = _constant(-0.4), _constant(0)

# By name and rows.
DEVELOPMENT = {
    ("constant", 700): _PLAIN.trial(_USUAL),
    ("constant", 150): _PLAIN.trial(_USUAL),
    ("absent", 700): _PLAIN.trial(_NONE),
    ("harmful", 700): _PLAIN.trial(_constant(0.35)),
    ("fading", 700): _PLAIN.trial(lambda X, risk, time: -np.exp(-time / 2)),
    ("ending", 2500): _PLAIN.trial(lambda X, risk, time: -0.8 * (time < 1.5)),
    ("high-risk-only", 2500): _PLAIN.trial(lambda X, risk, time: -0.6 * (risk > 0)),
    ("by-risk", 700): _PLAIN.trial(lambda X, risk, time: -0.3 - 0.4 * risk),
    ("modifier", 700): _PLAIN.trial(_in_half, modifiers=["x4"]),
    ("three-arms", 900): _PLAIN.trial(_USUAL, lambda X: 2 / 3, doses=(0.3, 1)),
    ("confounded", 1000): _PLAIN.trial(_NONE, _sicker),
    ("poor-overlap", 1000): _PLAIN.trial(_USUAL, lambda X: expit(3 * X["x1"] - 1)),
    ("competing", 900): _PLAIN.trial(
        _USUAL, rival=lambda X: proportional(0.4 * X["x1"] + 0.4 * X["x5"], 1.3, 12)
    ),
    ("many-confounders", 500): _many(40, 30, 0.15),
    ("wide-confounded", 300): _many(200, 8, 0.3),
    ("unnamed", 700): _PLAIN.trial(_in_half),
}
HELD_BACK = {
    ("constant", 700): _CLINIC.trial(_constant(-0.45)),
    ("absent", 400): _CLINIC.trial(_NONE, lambda X: 2 / 3),
    ("harmful", 1500): _CLINIC.trial(_constant(0.25), lambda X: 1 / 3),
    ("fading", 1000): _CLINIC.trial(lambda X, risk, time: -0.7 * expit(2 * (2.5 - time))),
    ("by-risk", 1200): _CLINIC.trial(lambda X, risk, time: -0.7 * expit(3 * risk)),
    ("modifier", 900): _CLINIC.trial(_in_women, modifiers=["sex", "marker"]),
    ("three-arms", 600): _CLINIC.trial(_constant(-0.5), lambda X: 0.6, doses=(0.5, 1)),
    ("confounded", 1500): _CLINIC.trial(_NONE, _fitter),
    ("poor-overlap", 1500): _CLINIC.trial(
        _USUAL, lambda X: _advanced(X) * (X["stage"] != "I") * (X["age"] < 78)
    ),
    ("late-entry", 900): _CLINIC.trial(
        _USUAL, entry=lambda X, generator: np.maximum(generator.uniform(-2, 3, len(X)), 0)
    ),
    ("unnamed", 900): _CLINIC.trial(_in_women),
}
