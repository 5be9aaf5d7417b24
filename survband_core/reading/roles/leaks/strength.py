"""The general net: one column that predicts the outcome better than anything known beforehand."""

import numpy as np

from survband_core.reading.roles.chance import spaced
from survband_core.reading.table import Column

_PAIRS = 10_000
_MOST_LEVELS = 30
# The share of pairs that a column must rank rightly. Strong predictors reach 0.7 or 0.8.
_BY_STATUS, _BY_TIME = 0.93, 0.95
_FEWEST = 10


class Yardstick:
    """Pairs of subjects, drawn once, of whom the first did worse than the second."""

    def __init__(self, y: np.ndarray, columns: int) -> None:
        pairs = _PAIRS if columns <= 1_000 else _PAIRS // 5
        rng = np.random.default_rng(0)
        self._event, time = y["event"], y["time"]
        with_event, without = np.flatnonzero(self._event), np.flatnonzero(~self._event)
        worse, other = rng.choice(with_event, pairs), rng.integers(len(y), size=pairs)
        outlived = time[other] > time[worse]
        self._tests = [("who has the event first", _BY_TIME, worse[outlived], other[outlived])]
        if len(without):
            self._tests.append(("who has the event", _BY_STATUS, worse, rng.choice(without, pairs)))

    def too_good(self, column: Column) -> str | None:
        for score in self._scores(column):
            for what, limit, worse, better in self._tests:
                difference = score[worse] - score[better]
                known = ~np.isnan(difference)
                if not known.any():
                    continue
                right = 0.5 + abs(np.sign(difference[known]).mean()) / 2
                if right < limit:
                    continue
                # Among few subjects, a merely good predictor can look perfect.
                size = min(len(np.unique(side[known])) for side in (worse, better))
                if size >= _FEWEST and right - 0.45 / np.sqrt(size) > 0.85:
                    return f"it predicts {what} implausibly well ({right:.0%} of pairs)"
        return None

    def concordance(self, column: Column) -> float:
        """The share of pairs whose order of events it gets right, less what chance would give."""
        _, _, worse, better = self._tests[0]
        if not len(worse) or not (scores := self._scores(column)):
            return 0.5
        # A pair with a gap counts as a tie, so a column that few have predicts little.
        signs = [np.nan_to_num(np.sign(score[worse] - score[better])) for score in scores]
        levels = 1 if column.kind == "number" else min(column.distinct, _MOST_LEVELS)
        by_chance = 0.2 * np.sqrt(levels / self._event.sum())
        return float(0.5 + max(abs(each.mean()) for each in signs) / 2 - by_chance)

    def _scores(self, column: Column) -> list[np.ndarray]:
        """The numbers, each level's share of events, and whether there is an entry at all."""
        if column.kind == "date":
            return []
        scores = [column.numbers] if column.kind == "number" else []
        if column.distinct <= min(_MOST_LEVELS, len(self._event) / _FEWEST):
            codes = column.codes + 1
            rows = spaced(np.arange(len(codes)))
            sizes = np.bincount(codes[rows], minlength=column.distinct + 1)
            happened = np.bincount(codes[rows], self._event[rows], len(sizes))
            scores.append((happened / np.maximum(sizes, 1))[codes])
        elif not column.present.all():
            scores.append(column.present.astype(float))
        return scores


def strongest(columns: list[Column], y: np.ndarray, most: int = 3) -> list[str]:
    """The few that predict most, each alone. No rule can tell that one was measured later."""
    yardstick = Yardstick(y, len(columns))
    found = {column.name: yardstick.concordance(column) for column in columns}
    return [name for name in sorted(found, key=lambda n: -found[n])[:most] if found[name] > 0.53]
