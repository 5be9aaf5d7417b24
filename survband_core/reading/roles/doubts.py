"""Ask where the times contradict what a name suggested of a status's codes."""

import numpy as np
from scipy.stats import mannwhitneyu

from survband_core.messages import Question, quoted
from survband_core.reading.roles import events
from survband_core.reading.roles.outcome import last_day
from survband_core.reading.roles.roles import Roles
from survband_core.reading.table import Table, names

_FEWEST = 5


def check_suggestions(table: Table, given: Roles, roles: Roles, y: np.ndarray) -> None:
    """What the user chose is never doubted. `table` has one row a subject."""
    event, time, status = y["event"] > 0, y["time"], table[roles.event or ""]
    if given.event_values is not None or min(event.sum(), (~event).sum()) < _FEWEST:
        return
    if not roles.event_values or set(events.status_counts(status)) != {"0", "1"}:
        return
    code = str(roles.event_values[0])
    if status.declared or status.description or events.means_event(status, code) is not None:
        return
    # An event cuts follow-up short. Only custom makes 1 the event, unless the name is of one.
    last = last_day(time)
    outlive = last.any() and event[last].all() and event.mean() ** last.sum() < 1e-3
    if not names.endpoint(status.name) and "age" not in names.words(roles.time or ""):
        longer = mannwhitneyu(time[event], time[~event], alternative="greater", method="asymptotic")
        outlive |= longer.statistic > 0.85 * event.sum() * (~event).sum() and longer.pvalue < 1e-3
    if outlive:
        other = str(1 - int(code))
        raise Question(
            f"In column {quoted(status.name)}, those with {quoted(code)} are followed longest, as "
            "survivors would be. Say which value means that the event happened.",
            event_values=[[other], [code]],
        )
