"""A curve with its simultaneous confidence limits."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

Scale = Literal[
    "cumulative_hazard",
    "survival",
    "incidence",
    "difference",
    "survival_difference",
    "incidence_difference",
]

# A band is stable when another seed moves its limits by less than this share of its width.
STABLE_SHIFT = 0.05

# What each flag says. The codes are public, and are kept in saved studies.
CAUTIONS = {
    "not_converged": "The guiding model's fit did not converge, so the curve and its band may be "
    "wrong. Look for a covariate that gives the outcome away.",
    "few_events": "There are too few events to learn much about the covariates, so every curve "
    "stays close to the whole cohort's. Differences between patients may be larger than they look.",
    "edge": "This patient is at or beyond the edge of the data in a covariate that matters, so the "
    "curve is borrowed from less extreme patients and the band may miss.",
    "disagreement": "The most similar patients fared differently from what the guiding model "
    "expects, so the band may miss.",
    "early_start": "Few similar patients were being followed when this curve starts, so it may "
    "miss early events. Start it later.",
    "many_covariates": "There are too many covariates for the number of events, so the data cannot "
    "tell which of them matter. The band is wide because it allows for effects that could be there "
    "unseen. Keep fewer covariates, chosen without looking at the outcome, to narrow it.",
    "short_follow_up": "This curve averages over values that are not known, and some of the "
    "patients that it stands for were followed for only part of it. The rest is a guess, so the "
    "band may miss. Give the lacking values, above all any that tell when follow-up began.",
    "no_overlap": "Hardly any patient like this one had this treatment, or one of those compared, "
    "so the data cannot tell what it would do. No time is supported.",
    "tied_times": "Many events share one recorded time, as with yearly visits, so the published "
    "forest puts survival too high and can rank patients wrongly. Use the guided forest, which "
    "allows for tied times.",
    "sparse_leaves": "This patient's leaves hold too few events, so the band is too narrow and "
    "often misses. Use the guided forest, whose leaves grow where events are rare.",
}


@dataclass(frozen=True, eq=False)
class Band:
    """A curve and limits that hold at all of its times at once.

    Attributes
    ----------
    times, estimate, lower, upper : numpy.ndarray
        The curve and its limits, one value for each time, in the order asked for.
    critical_value : float
        How many standard errors the limits lie from the estimate; for a skewed band, the normal
        quantile whose tail each limit leaves out.
    supported_until : float
        Beyond this time the forest has run out of similar subjects, and the band should not be
        trusted.
    alpha : float
        One minus the confidence level.
    method : {"smoothed", "projected", "pooled", "guided"}
    seed_shift : float
        How far the limits would move under another seed: the root mean square move up to
        ``supported_until``, as a share of the band's width on the cumulative hazard scale.
    scale : str
        "cumulative_hazard", "survival" or "incidence"; between two subjects, "difference" (of
        cumulative hazards), "survival_difference" or "incidence_difference".
    pointwise : numpy.ndarray or None
        Two rows, lower and upper: the narrower limits that are meant for one time alone.
    flags : tuple of str
        Reasons to distrust a guided band: "edge", "disagreement", "few_events", "not_converged",
        "early_start", "many_covariates", "short_follow_up", "no_overlap".
        For the paper's forest: "tied_times", "sparse_leaves".
    reaches_last_event : bool
        Whether ``times`` go as far as the last training event, so that the curve is level after
        them. If not, the band says nothing of later times.
    start : float
        The curve is for those who are free of every event at this time. 0 is the beginning.
    cause : int or None
        The code of the event whose incidence this is.
    """

    times: np.ndarray
    estimate: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    critical_value: float
    supported_until: float
    alpha: float
    method: str
    seed_shift: float
    scale: Scale = "cumulative_hazard"
    pointwise: np.ndarray | None = None
    flags: tuple[str, ...] = ()
    reaches_last_event: bool = False
    start: float = 0.0
    cause: int | None = None

    def __repr__(self) -> str:
        start = f"for those event-free at {self.start:g}, " if self.start else ""
        return (
            f"<Band: {100 * (1 - self.alpha):g}% {self.method}, {self.scale} at {len(self.times)} "
            f"times, {start}supported until {self.supported_until:g}>"
        )

    @property
    def stable(self) -> bool:
        """Whether the forest has enough trees for another seed to give much the same band."""
        return self.seed_shift <= STABLE_SHIFT

    @property
    def cautions(self) -> list[str]:
        """A sentence or two for each flag."""
        return [CAUTIONS[flag] for flag in self.flags]

    @property
    def excludes_zero(self) -> np.ndarray:
        """The times at which the band lies wholly above or wholly below zero."""
        return self.times[(self.lower > 0) | (self.upper < 0)]

    def survival(self) -> "Band":
        """The same band for the chance of being free of the event, exp(−H)."""
        if self.scale == "survival":
            return self
        if self.scale == "incidence":
            raise ValueError(
                "One cause's incidence has no survival curve, as the other causes take their "
                "share. Read it with incidence_at or time_lost, or use predict_band for survival "
                "free of them all."
            )
        if self.scale != "cumulative_hazard":
            raise ValueError(
                "A difference between two subjects has no survival curve. "
                "Use predict_band for each subject's own."
            )
        return replace(
            self,
            estimate=np.exp(-self.estimate),
            lower=np.exp(-self.upper),
            upper=np.exp(-self.lower),
            scale="survival",
            pointwise=None if self.pointwise is None else np.exp(-self.pointwise[::-1]),
        )

    def to_frame(self) -> pd.DataFrame:
        """One row a time: ``time``, ``estimate``, ``lower``, ``upper`` and ``supported``."""
        within = (self.start <= self.times) & (self.times <= self.supported_until)
        return pd.DataFrame(
            {
                "time": self.times,
                "estimate": self.estimate,
                "lower": self.lower,
                "upper": self.upper,
                "supported": within & ("no_overlap" not in self.flags),
            }
        )
