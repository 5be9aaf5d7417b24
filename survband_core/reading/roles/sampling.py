"""Case-cohort and two-phase samples, in which the outcome decided who was measured."""

import re

import numpy as np
from scipy.stats import hypergeom

from survband_core.reading.roles.chance import correlation
from survband_core.reading.table import Column, Table

_DESIGN = re.compile(r"sub.?co(h|$)|case.?coh|phase.?(2|ii|two)|(two|second).?phase", re.I)


def flags_gaps(table: Table, flag: Column) -> list[Column]:
    """The columns that just those with one of this column's two values have."""
    if flag.distinct != 2:
        return []
    sides = [side for code in (0, 1) if (side := flag.codes == code).sum() >= 10]
    return [
        column
        for column in table.columns.values()
        if column is not flag and not column.present.all()
        if any(
            column.present[side].mean() > 0.9 and column.present[~side].mean() < 0.02
            for side in sides
        )
    ]


def sampled_by_outcome(
    table: Table, columns: list[Column], y: np.ndarray
) -> tuple[list[str], list[str]]:
    """Of these columns, those that say who was sampled, and those that only the sample has."""
    event = y["event"] > 0
    if min(event.sum(), (~event).sum()) < 10:
        return [], []

    def favours_events(chosen: np.ndarray, least: float) -> bool:
        cases, others = chosen[event].mean(), chosen[~event].mean()
        return bool(
            cases >= max(least, 2 * others)
            and others > 0.02
            and hypergeom.sf(chosen[event].sum() - 1, len(y), event.sum(), chosen.sum()) < 1e-6
            # An early wave of a study has more events too, but is also followed for longer.
            and abs(correlation(chosen[~event], y["time"][~event])) < 0.3
        )

    gapped = [c for c in columns if c.kind != "date" and favours_events(c.present, 0.4)]
    # Without a flag, only nearly all cases will do: the sick have more tests anyway.
    flags, measured = [], [c.name for c in gapped if c.present[event].mean() >= 0.9]
    among = Table({c.name: c for c in gapped}, table.rows, "", row_numbers=table.row_numbers)
    for flag in (c for c in columns if c.distinct == 2):
        sides = [flag.codes == code for code in (0, 1)]
        own = [column.name for column in flags_gaps(among, flag)] if gapped else []
        # Outside a subcohort, the file has nobody but cases.
        if own or (
            _DESIGN.search(flag.name)
            and any(event[side].all() or favours_events(side, 0.4) for side in sides)
        ):
            flags.append(flag.name)
            measured += own
    return flags, list(dict.fromkeys(measured))
