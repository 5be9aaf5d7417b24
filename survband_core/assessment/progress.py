"""Progress through work that has several stages."""

from survband_core.threads import Progress

_STEPS = 10_000


def part_of(progress: Progress | None, start: float, end: float, whole: float = 1) -> Progress:
    """Reports a stage that takes the work from `start` to `end`."""
    report = progress or (lambda done, total: None)
    return lambda done, total: report(
        round(_STEPS * (start + (end - start) * done / total) / whole), _STEPS
    )
