"""Numbers that are tied to the follow-up time by arithmetic."""

from itertools import product

import numpy as np
from scipy.special import ndtr

from survband_core.cohort import as_years
from survband_core.messages import counted, quoted
from survband_core.reading.roles.chance import correlation, is_whole, never_exceeds, spaced
from survband_core.reading.roles.outcome import DAYS_IN
from survband_core.reading.table import Column, names

_OTHER_UNITS = (7, 12, DAYS_IN["months"], DAYS_IN["years"])
_PER_YEAR = (12, DAYS_IN["years"] / 7, DAYS_IN["years"])
_FEW = 5
_MOST_BASES = 6
_MOST_TERMS = 300


def from_days(days: np.ndarray, unit: str | None) -> np.ndarray:
    return days / DAYS_IN[unit or "days"]


def tracks_time(column: Column, y: np.ndarray, tries: float) -> str | None:
    """Chance has more ``tries`` in a wide table, so there a pattern must be so much rarer."""
    if column.kind != "number" or column.distinct <= _FEW:
        return None
    return _repeats_time(column.numbers, y) or _within_time(column, y["time"], tries)


def _repeats_time(numbers: np.ndarray, y: np.ndarray) -> str | None:
    rows = spaced(np.flatnonzero(~np.isnan(numbers)))
    values, time = numbers[rows], y["time"][rows]
    if len(rows) < 10 or len(np.unique(time)) <= _FEW:
        return None
    # Whole years are too coarse to correlate so well with days, but never go out of step.
    in_step = (np.diff(time[np.lexsort((time, values))]) >= 0).all()
    if in_step or correlation(_ranks(values), _ranks(time)) > 0.995:
        return "it rises in step with the follow-up time"
    equal = values == time
    if equal.mean() <= 0.15:
        return None
    by_chance = max((np.roll(values, shift) == time).mean() for shift in (3, len(rows) // 2))
    if equal.mean() > 0.15 + 2 * by_chance and len(np.unique(time[equal])) >= 10:
        return "it often equals the follow-up time"
    return None


def _ranks(values: np.ndarray) -> np.ndarray:
    ordered = np.sort(values)
    return np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")


def _within_time(column: Column, time: np.ndarray, tries: float) -> str | None:
    numbers = column.numbers
    known = ~np.isnan(numbers)
    slips = int((numbers > time * (1 + 1e-6)).sum())
    how = f"exceeds the follow-up in only {counted(slips, 'row')}"
    why = f"it {how if slips else 'never exceeds the follow-up'}, like the time of a later event"
    # A measurement that only the long followed have keeps within their times too. But it does so
    # whichever of them has which value, and spans a narrower range than times do.
    chance = never_exceeds(numbers, time) * tries
    if chance < 0.15 and (slips or np.nanmin(numbers) > np.nanmax(numbers) / 5):
        chance = max(chance, never_exceeds(numbers[known], time[known]) * tries)
    rows = spaced(np.flatnonzero((numbers > 0) & (time > 1e-12)))
    if chance < 1e-4:
        return why
    # Only some have a later event, and their few times are weak proof. But they also grow with
    # the follow-up, and may be named as times.
    if chance < 0.15 and column.present.mean() < 0.7:
        grows = ndtr(-correlation(numbers[rows], time[rows]) * np.sqrt(len(rows)))
        if chance * grows < 2e-3 or names.mentions_time(column.name):
            return why
    if len(rows) < 20:
        return None
    # In another unit, the largest ratios crowd up against that between the units.
    ratios = np.sort(numbers[rows] / time[rows])
    high, highest = (ratios[int(share * (len(rows) - 1))] for share in (0.9, 0.99))
    for ratio in (*_OTHER_UNITS, *(1 / each for each in _OTHER_UNITS)):
        snug = high > 0.6 * ratio and highest < 1.02 * ratio
        if snug and never_exceeds(numbers[known] / ratio / 1.02, time[known]) < 1e-6:
            return "in another unit it all but never exceeds the follow-up, like a later time"
    return None


def later_ages(columns: list[Column], starts: list[Column], time: np.ndarray) -> dict[str, str]:
    """The columns that pass another, but by no more than the follow-up, like an age at relapse."""
    numeric = [c for c in (*columns, *starts) if c.kind == "number" and c.distinct > _FEW]
    numeric.sort(key=lambda column: "age" not in names.words(column.name))
    bases = [column for column in numeric if column.present.mean() > 0.9][:_MOST_BASES]
    found: dict[str, str] = {}
    for later, base in product(numeric[: 10 * _MOST_BASES], bases):
        if later in starts or {later.name, base.name} & set(found):
            continue
        gain = later.numbers - base.numbers
        # Ages in whole years blur the difference by up to a year.
        blurs = (0, 1) if is_whole(later) or is_whole(base) else (0,)
        if any(_fits_within(gain - blur, time) for blur in blurs):
            found[later.name] = (
                f"it is above {quoted(base.name)} in {(later.numbers > base.numbers).sum():,} "
                "rows, and there keeps within the follow-up, like an age at a later event"
            )
    return found


def _fits_within(years: np.ndarray, time: np.ndarray) -> bool:
    rows = spaced(np.flatnonzero(years > 0))
    return len(rows) >= 10 and any(
        never_exceeds(years[rows] * ratio, time[rows]) < 1e-6 for ratio in (1, *_PER_YEAR)
    )


def sums(columns: list[Column], starts: list[Column], y: np.ndarray) -> dict[str, str]:
    """The columns that are another plus the follow-up, as age at exit is, in whatever units."""
    numeric = [c for c in columns if c.kind == "number" and c.distinct > _FEW]
    rows = spaced(np.arange(len(y)), 1_000)
    time = y["time"][rows]
    if len(numeric) > _MOST_TERMS:
        # Every pair is tried, so of thousands only the ages and those most like the time are.
        def likeness(column: Column) -> float:
            is_age = "age" in names.words(column.name)
            return is_age + correlation(np.nan_to_num(column.numbers[rows]), time)

        numeric = sorted(numeric, key=likeness)[-_MOST_TERMS:]
    every = [*numeric, *starts[:_MOST_TERMS]]
    if not numeric or len(every) < 2 or len(np.unique(time)) <= _FEW:
        return {}
    values = np.column_stack(
        [c.numbers[rows] if c.dates is None else as_years(c.dates[rows]) for c in every]
    )
    partial, with_time = _partial_correlations(values, time)
    found: dict[str, str] = {}
    # Where each of two is the other plus the time, the one more like the time goes.
    for later in sorted(range(len(numeric)), key=lambda index: -with_time[index]):
        for base in np.argsort(-partial[later])[:3]:
            if partial[later, base] < 0.5 or every[base].name in found:
                continue
            if _is_sum(values[:, later], values[:, base], time, partial[later, base]):
                found[every[later].name] = (
                    f"it is close to {quoted(every[base].name)} plus the follow-up"
                )
                break
    return found


def _partial_correlations(values: np.ndarray, time: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of column i with the time once column j is allowed for, on the rows that have both."""
    known = (~np.isnan(values)).astype(float)
    with np.errstate(all="ignore"):
        x = np.nan_to_num(values - np.nansum(values, 0) / known.sum(0))
        t = (time - time.mean())[:, None]
        count = known.T @ known

        def mean(own: np.ndarray) -> np.ndarray:
            return own.T @ known / count

        mean_x, mean_t = mean(x), mean(known * t)
        sd_x, sd_t = np.sqrt(mean(x * x) - mean_x**2), np.sqrt(mean(known * t * t) - mean_t**2)
        xt = (mean(x * t) - mean_x * mean_t) / (sd_x * sd_t)
        xx = (x.T @ x / count - mean_x * mean_x.T) / (sd_x * sd_x.T)
        partial = (xt - xx * xt.T) / np.sqrt((1 - xx**2) * (1 - xt.T**2))
        usable = (count >= 10) & (np.abs(xx) < 1 - 1e-9) & np.isfinite(partial)
    return np.where(usable, partial, 0), np.nan_to_num(np.diag(xt))


def _is_sum(later: np.ndarray, base: np.ndarray, time: np.ndarray, partial: float) -> bool:
    both = ~np.isnan(later + base)
    gain, time = (later - base)[both], time[both]
    if partial > 0.99:
        return True
    # Ages in whole years blur the sum by up to a year, and a few rows may hold slips.
    blur = 1.0 if not (later[both] % 1).any() or not (base[both] % 1).any() else 0.1
    return correlation(later[both], base[both]) > 0.5 and any(
        (np.abs(gain - time / ratio) <= blur).mean() > 0.95 and (gain >= -blur).mean() > 0.95
        for ratio in (1, *_OTHER_UNITS, DAYS_IN["years"] / 7)
    )
