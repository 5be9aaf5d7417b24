"""The table of hazard ratios that a paper is expected to have, from one plain Cox fit.

It follows R's ``coxph``: patients with a gap are left out, ties are Efron's, and a column that
earlier ones determine gets no ratio.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from survband_core.assessment.cohorts.design import Patients
from survband_core.assessment.cohorts.levels import level_text, levels_of
from survband_core.assessment.measures.estimate import Estimate
from survband_core.assessment.models.cox import wild_values
from survband_core.assessment.models.plain_cox import PlainCox, in_time_order
from survband_core.assessment.models.proportional import drift_tests
from survband_core.blas import one_blas_thread

MOST_RATIOS, FEWEST_EVENTS_EACH = 60, 3
_FEWEST_IN_REFERENCE = 5  # events
_LEAST_COMPLETE = 0.5


@dataclass(frozen=True)
class Ratio:
    """For a `level` against the `reference`, or for a number higher by `per`. There is no `ratio`
    if the column is `determined_by` others, or if the data set no limit to it."""

    covariate: str
    level: str | None = None
    reference: str | None = None
    per: float | None = None
    ratio: Estimate | None = None
    p: float | None = None
    determined_by: tuple[str, ...] = ()


@dataclass(frozen=True)
class HazardRatios:
    """If there are no `rows`, then `why_not` says why."""

    subjects: int
    events: int
    incomplete: int  # patients left out for a gap
    rows: tuple[Ratio, ...] = ()
    proportional_p: dict[str, float] = field(default_factory=dict)  # by covariate
    mostly_missing: tuple[str, ...] = ()  # covariates left out, to keep half of the patients
    constant: tuple[str, ...] = ()
    wild: tuple[str, ...] = ()  # numbers with a value far beyond the rest
    why_not: str | None = None


def hazard_ratios(patients: Patients) -> HazardRatios:
    complete, mostly_missing = _complete(patients.X.isna())
    X, outcomes = patients.X.drop(columns=mostly_missing)[complete], patients.outcomes[complete]
    kinds = X.nunique()
    constant, X = kinds.index[kinds < 2], X.loc[:, kinds > 1]
    found = HazardRatios(
        len(outcomes),
        outcomes.n_events,
        int(np.sum(~complete)),
        mostly_missing=tuple(map(str, mostly_missing)),
        constant=tuple(map(str, constant)),
    )
    count = int(sum(1 if own.dtype == float else kinds[name] - 1 for name, own in X.items()))
    if not count:
        return replace(found, why_not="no covariate varies among patients who have it")
    if count > (most := min(MOST_RATIOS, found.events // FEWEST_EVENTS_EACH)):
        allows = "a table holds" if most == MOST_RATIOS else f"{found.events:,} events allow"
        why = f"the covariates make {count:,} ratios, and {allows} at most {most}"
        return replace(found, why_not=why)

    terms = [term for name, own in X.items() for term in _terms(str(name), own, outcomes.event)]
    rows, columns = [row for row, _ in terms], np.column_stack([own for _, own in terms])
    with np.errstate(over="ignore", invalid="ignore"):
        if not np.isfinite(columns.std(axis=0)).all():
            return replace(found, why_not="a covariate's values are too large to fit it to")
    with one_blas_thread():
        for j, others in _determined(columns).items():
            names = dict.fromkeys(rows[k].covariate for k in others)
            names.pop(rows[j].covariate, None)
            rows[j] = replace(rows[j], determined_by=tuple(names))
        free = [j for j, row in enumerate(rows) if not row.determined_by]
        fit = PlainCox.fit(columns[:, free], outcomes)
        if not fit.converged:
            why = "the fit did not converge, as when a covariate gives the outcome away"
            return replace(found, why_not=why)
        places: dict[str, list[int]] = {}
        for place, j in enumerate(free):
            if ratio := fit.ratio(place):
                p = float(chdtrc(1, fit.at.beta[place] ** 2 / fit.variances[place]))
                rows[j] = replace(rows[j], ratio=ratio, p=p)
                places.setdefault(rows[j].covariate, []).append(place)
        if not places:
            why = "the data set no limit to any ratio, as when a covariate gives the outcome away"
            return replace(found, why_not=why)
        tests = drift_tests(fit, outcomes[in_time_order(outcomes)], places)
    numbers = X.select_dtypes(float).loc[:, kinds > 2]
    wild = tuple(str(name) for name, own in numbers.items() if len(wild_values(own, own)))
    return replace(found, rows=tuple(rows), proportional_p=tests, wild=wild)


def _complete(gaps: pd.DataFrame) -> tuple[np.ndarray, list[str]]:
    """Who has every covariate, once those with most gaps are dropped to keep half of them."""
    lacking, dropped = gaps.sum(axis=1).to_numpy(), []
    for name in gaps.sum().sort_values(ascending=False, kind="stable").index:
        if np.mean(lacking == 0) >= _LEAST_COMPLETE:
            break
        lacking = lacking - gaps[name].to_numpy()
        dropped.append(name)
    return lacking == 0, dropped


def _terms(name: str, values: pd.Series, event: np.ndarray) -> list[tuple[Ratio, np.ndarray]]:
    if values.dtype == float and values.nunique() > 2:
        # A power of ten near its spread, so that the ratio does not round to 1.00.
        size = abs(values).max()
        per = 10.0 ** math.floor(math.log10(1.5 * (values / size).std()) + math.log10(size))
        per = per if (values % 1).any() else max(per, 1.0)
        return [(Ratio(name, per=per), values.to_numpy() / per)]
    marks = {level_text(level): (values == level).to_numpy() for level in levels_of(values)}
    events = {level: int(event[has].sum()) for level, has in marks.items()}
    first = next(iter(events))
    reference = (
        first if events[first] >= _FEWEST_IN_REFERENCE else max(events, key=events.__getitem__)
    )
    return [(Ratio(name, x, reference), has * 1.0) for x, has in marks.items() if x != reference]


def _determined(columns: np.ndarray) -> dict[int, list[int]]:
    """Each column that is a sum of multiples of earlier ones, and which those are."""
    alike = np.atleast_2d(np.corrcoef(columns, rowvar=False))
    free, found = [0], {}
    for j in range(1, len(alike)):
        shares = np.linalg.solve(alike[np.ix_(free, free)], alike[free, j])
        if 1 - shares @ alike[free, j] < 1e-9:
            found[j] = [k for k, share in zip(free, shares, strict=True) if abs(share) > 1e-5]
        else:
            free.append(j)
    return found
