"""Long work: on a thread of its own, taking turns, within a budget. It knows of no page."""

from survband_app.web.work.jobs import Job, Work, Worker

__all__ = ["Job", "Work", "Worker"]
