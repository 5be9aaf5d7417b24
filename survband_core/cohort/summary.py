"""A covariate in a few words."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from survband_core.messages import listed

_LONGEST_LEVEL = 30


def describe_covariate(
    values: pd.Series, spell: Callable[[str], str] = str, shares: bool = False
) -> str:
    """Such as "39 to 82, median 63" or "male (138), female (90)". `spell` names a level,
    and `shares` gives it a percentage in place of a count."""
    known = values.dropna()
    if not len(known):
        return ""
    if isinstance(values.dtype, pd.CategoricalDtype):
        counts = known.value_counts()
    elif known.nunique() <= 4:
        counts = known.value_counts().sort_index().rename(_short)
    else:
        return f"{_short(known.min())} to {_short(known.max())}, median {_short(known.median())}"
    size = (lambda n: f"{n / len(known):.0%}") if shares else "{:,}".format
    shown = [f"{_cut(spell(str(level)))} ({size(n)})" for level, n in counts.head(4).items() if n]
    more = int((counts > 0).sum()) - len(shown)
    return listed(shown) + (f" and {more:,} more" if more else "")


def _cut(level: str) -> str:
    return level if len(level) <= _LONGEST_LEVEL else f"{level[:_LONGEST_LEVEL]}…"


def _short(number: float) -> str:
    if number and not 1e-4 <= abs(number) < 1e12:
        return f"{number:.3g}"
    if abs(number) >= 1000:
        return f"{number:.0f}"
    return np.format_float_positional(number, precision=4, fractional=False, trim="-")
