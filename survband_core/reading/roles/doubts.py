"""Ask where the values contradict what the names suggested for the time or the status."""

import numpy as np
from scipy.stats import mannwhitneyu

from survband_core.messages import Question, quoted
from survband_core.reading.roles import events
from survband_core.reading.roles.roles import Roles
from survband_core.reading.table import Table, names

_FEWEST = 5


def check_suggestions(table: Table, given: Roles, roles: Roles, y: np.ndarray) -> None:
    """What the user chose is never doubted. `table` has one row a subject."""
    event = y["event"] > 0
    if min(event.sum(), (~event).sum()) < _FEWEST:
        return
    if given.time is None and not roles.start:
        _check_time(table, roles, event)
    if given.event_values is None and roles.event_values:
        _check_status(table, roles, event, y["time"])


def _check_time(table: Table, roles: Roles, event: np.ndarray) -> None:
    """How long someone could have been followed is not when their event came."""
    time = table[roles.time or ""]
    for column in table.columns.values():
        if column.kind != "number" or column.name in roles.outcome_columns:
            continue
        sooner, same = column.numbers < time.numbers, column.numbers == time.numbers
        if sooner[event].mean() > 0.9 and same[~event].mean() > 0.98:
            raise Question(
                f"Column {quoted(column.name)} is shorter than {quoted(time.name)} for those with "
                "the event, and the same for the rest, as the time of the event would be. Choose "
                "the one that ends at the event.",
                time=[column.name, time.name],
            )


def _check_status(table: Table, roles: Roles, event: np.ndarray, time: np.ndarray) -> None:
    """A bare "status" is 1 for the event by custom alone. An event cuts follow-up short."""
    status = table[roles.event or ""]
    bare = names.words(status.name) <= {"status", "stat"} and not status.description
    if not bare or status.declared or set(events.status_counts(status)) != {"0", "1"}:
        return
    if "age" in names.words(roles.time or "") or events.means_event(status, "1") is not None:
        return
    longer = mannwhitneyu(time[event], time[~event], alternative="greater", method="asymptotic")
    if longer.statistic > 0.85 * event.sum() * (~event).sum() and longer.pvalue < 1e-3:
        raise Question(
            f'In column {quoted(status.name)}, those with "1" are followed far longer than those '
            'with "0", as survivors would be. Say which value means that the event happened.',
            event_values=[["0"], ["1"]],
        )
