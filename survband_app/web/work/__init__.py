"""What outlasts a page run: visits, and their jobs, which take turns within a budget."""

from survband_app.web.work.jobs import Job, Work, Worker
from survband_app.web.work.keeper import IN_ANOTHER_COPY, Keeper
from survband_app.web.work.visits import KEPT_HOURS, Visit, Visits

__all__ = ["IN_ANOTHER_COPY", "KEPT_HOURS", "Job", "Keeper", "Visit", "Visits", "Work", "Worker"]
