"""The visitor's landmark. It only changes the cohort that every page is given."""

from collections.abc import Iterable

from survband_app.web.visitor.state import current_cohort, current_roles, kept, set_cohort
from survband_core.cohort import changeable


def chosen_changes() -> tuple[str, ...]:
    """They outlast a return to the start."""
    cohort = current_cohort()
    if cohort.landmark:
        return cohort.landmark.changes
    return tuple(x for x in _earlier().get(cohort.name, ()) if x in changeable(cohort))


def set_landmark(time: float | None, changes: Iterable[str] | None = None) -> None:
    """None or 0 is the start. Raises ``Refusal`` if too few are left."""
    cohort, chosen = current_cohort(), chosen_changes() if changes is None else tuple(changes)
    if (time or None, chosen) != (cohort.landmark and cohort.landmark.time, chosen_changes()):
        set_cohort(cohort.at_landmark(time, chosen) if time else cohort.whole, current_roles())
        _earlier()[cohort.name] = chosen


def _earlier() -> dict[str, tuple[str, ...]]:
    return kept("changes", dict)
