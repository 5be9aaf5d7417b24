"""A visitor's run of the lab, which keeps each repeat as it ends."""

from dataclasses import dataclass, field
from functools import partial

from survband_app.web.work import Job, Worker
from survband_core.bands import Band
from survband_core.lesson import Experiment
from survband_core.threads import Progress


@dataclass
class Bench:
    experiment: Experiment | None = None
    repeats: list[dict[str, Band]] = field(default_factory=list)
    job: Job[None] | None = None

    @property
    def running(self) -> bool:
        return self.job is not None and not self.job.cancelled and not self.job.future.done()

    @property
    def failure(self) -> BaseException | None:
        ended = self.job is not None and not self.job.cancelled and self.job.future.done()
        return self.job.future.exception() if self.job and ended else None

    def done_of(self, experiment: Experiment) -> int:
        return len(self.repeats) if experiment == self.experiment else 0

    def start(self, worker: Worker, experiment: Experiment, n_repeats: int) -> None:
        """Go on from the repeats that are done, if they are of this experiment."""
        if experiment != self.experiment:
            # A new list, since a job that is being stopped may yet add to the old one.
            self.experiment, self.repeats = experiment, []
        work = partial(_fill, self.repeats, experiment, n_repeats)
        self.job = worker.job("lab", object(), work, grows=False)

    def stop(self) -> None:
        if self.job:
            self.job.cancel()


def _fill(
    repeats: list[dict[str, Band]], experiment: Experiment, n_repeats: int, progress: Progress
) -> None:
    def within_repeat(done: int, total: int) -> None:
        progress(len(repeats) * total + done, n_repeats * total)

    while len(repeats) < n_repeats:
        repeats.append(experiment.repeat(len(repeats), within_repeat))
