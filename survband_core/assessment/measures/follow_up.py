"""What happened to the patients scored, and the chance of the event that they show."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from survband_core.assessment.measures.estimate import Estimate
from survband_core.cohort import SAME_TIME, with_tolerance

CENSORED, EVENT, COMPETING = range(3)


@dataclass(frozen=True, eq=False)
class FollowUp:
    """A patient is at risk after `entry`, up to and including `time`."""

    given: np.ndarray  # the cohort's own codes
    time: np.ndarray
    entry: np.ndarray  # −∞ for those followed from the beginning
    cause: int = 1  # the code of the event that is predicted
    start: float = 0  # chances are for those free of every event then, and no one enters sooner

    @classmethod
    def of(
        cls, given: np.ndarray, time: np.ndarray, entry: np.ndarray | None = None, cause: int = 1
    ) -> Self:
        entry = np.full(len(time), -np.inf) if entry is None else entry
        return cls(np.asarray(given, int), np.asarray(time, float), np.asarray(entry, float), cause)

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, rows: np.ndarray) -> "FollowUp":
        return replace(self, given=self.given[rows], time=self.time[rows], entry=self.entry[rows])

    def of_any_event(self) -> "FollowUp":
        return replace(self, given=np.minimum(self.given, 1), cause=1)

    @cached_property
    def code(self) -> np.ndarray:
        return np.select([self.given == 0, self.given == self.cause], [CENSORED, EVENT], COMPETING)

    @property
    def event(self) -> np.ndarray:
        return self.code == EVENT

    @property
    def n_events(self) -> int:
        return int(self.event.sum())

    @property
    def has_competing(self) -> bool:
        return bool((self.code == COMPETING).any())

    @property
    def has_entry(self) -> bool:
        return bool((self.entry > self.start).any())

    def had(self, code: int, times: np.ndarray) -> np.ndarray:
        """Who had this by each time, shaped (patients, times)."""
        return (self.code == code)[:, None] & (self.time[:, None] <= with_tolerance(times))

    def followed(self, times: np.ndarray) -> np.ndarray:
        """Who is seen to outlast each time. Censoring comes after the events at its own time."""
        last = np.where(self.code == CENSORED, 1 + SAME_TIME, 1 - SAME_TIME) * self.time
        outlasts = (last[:, None] > times) | ((self.code == CENSORED)[:, None] & (times == 0))
        return outlasts & (self.entry[:, None] < times)

    def at_risk(self, times: np.ndarray) -> np.ndarray:
        entered, left = (np.searchsorted(np.sort(own), times) for own in (self.entry, self.time))
        return entered - left

    @cached_property
    def steps(self) -> np.ndarray:
        """The distinct times of events of any kind."""
        return np.unique(self.time[self.code != CENSORED])

    def incidence(self, times: np.ndarray) -> np.ndarray:
        """Aalen and Johansen's chance of the event. With one kind, it is 1 − Kaplan–Meier."""
        at_risk, own, _, before = self._table
        curve = np.append(0, np.cumsum(before * own / at_risk))
        return np.minimum(curve[np.searchsorted(self.steps, with_tolerance(times), "right")], 1)

    def observed(self, time: float) -> Estimate | None:
        """The incidence at one time, or None if follow-up ends sooner.

        Its limits are binomial, for the number of patients that would give its variance (Korn
        and Graubard). So they hold with few events, or none.
        """
        seen = self.chance_and_size(time)
        return None if seen is None else Estimate.binomial(*seen)

    def chance_and_size(self, time: float) -> tuple[float, float] | None:
        at = np.array([time])
        so_far = self.steps <= with_tolerance(time)
        at_risk, own, every, before = (column[so_far] for column in self._table)
        n_followed = int(self.followed(at).sum())
        if n_followed == 0 and not (at_risk == every).any():
            return None
        chance = float(self.incidence(at)[0])
        later = chance - self.incidence(self.steps[so_far])
        variance = np.sum(
            later**2 * every / (at_risk * np.maximum(at_risk - every, 1))
            + before**2 * own * (at_risk - own) / at_risk**3
            - 2 * later * before * own / at_risk**2
        )
        if variance > 1e-12:
            return chance, float(chance * (1 - chance) / variance)
        return round(chance), n_followed + int(every.sum())

    @cached_property
    def _table(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """By step: those at risk, the events, those of any kind, and survival just before."""
        own, every = (
            np.bincount(np.searchsorted(self.steps, self.time[who]), minlength=len(self.steps))
            for who in (self.event, self.code != CENSORED)
        )
        at_risk = self.at_risk(self.steps).astype(float)
        return at_risk, own, every, np.append(1, np.cumprod(1 - every / at_risk))[:-1]
