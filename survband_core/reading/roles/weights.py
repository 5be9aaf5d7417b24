"""A survey's weights and design: they say how subjects were sampled, and nothing about them."""

import re

import numpy as np

from survband_core.reading.roles.chance import spaced
from survband_core.reading.table import Column, names

# NHANES's weights, such as WTMEC2YR, and numbered replicate weights.
_CODED = re.compile(r"wt[a-z]{2,5}(?:\dyr?|prp)|wtdr(?:d1|2d)|(?:wt[im]?rep|repwg?t)\d+")


def _titles(column: Column) -> list[frozenset[str]]:
    return [names.words(column.name), names.words(column.description)]


def _is_named_weight(column: Column) -> bool:
    return bool(_CODED.fullmatch(column.name.lower())) or any(
        found & names.WHOLE["sampling_weight"]
        or (found & names.WHOLE["weight"] and found & names.WHOLE["sampling"])
        for found in _titles(column)
    )


def _in_proportion(first: Column, second: Column) -> bool:
    rows = spaced(np.flatnonzero((first.numbers > 0) & (second.numbers > 0)))
    ratio = first.numbers[rows] / second.numbers[rows]
    return len(rows) >= 10 and bool(ratio.std() < 1e-3 * ratio.mean())


def survey_columns(columns: list[Column]) -> tuple[list[str], list[str]]:
    """The weights, and the strata and sampling units."""
    positive = [
        c for c in columns if c.kind == "number" and c.distinct > 1 and not (c.numbers < 0).any()
    ]
    design = [c for c in columns if names.words(c.name) & names.WHOLE["design"]]
    weights = [
        c
        for c in positive
        if _is_named_weight(c)
        # Scaled to add up to the number of subjects.
        or (c.distinct > 10 and abs(np.nanmean(c.numbers) - 1) < 1e-5 and c.present.all())
        # Beside a design, a plain "weight" too heavy for a body.
        or (
            names.made_of(c.name, names.WHOLE["weight"])
            and design
            and np.nanmedian(c.numbers) > 400
        )
    ]
    weights += [
        c for c in positive if c not in weights and any(_in_proportion(c, w) for w in weights)
    ]
    if weights or design:
        design += [c for c in columns if names.made_of(c.name, names.WHOLE["strata"])]
    return [c.name for c in weights], [c.name for c in design]
