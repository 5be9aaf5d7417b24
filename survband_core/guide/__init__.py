"""The guide: a penalised Cox model that carries one patient's experience over to another."""

from survband_core.guide.edges import is_at_edge
from survband_core.guide.fitting import Guide, fit_guide, maximise
from survband_core.guide.gaps import Filled, Gaps
from survband_core.guide.likelihood import Model
from survband_core.guide.timeline import make_timeline

__all__ = [
    "Filled",
    "Gaps",
    "Guide",
    "Model",
    "fit_guide",
    "is_at_edge",
    "make_timeline",
    "maximise",
]
