"""The guide: a penalised Cox model that carries one patient's experience over to another."""

from survband_core.guide.edges import is_at_edge
from survband_core.guide.fitting import Guide, fit_guide
from survband_core.guide.gaps import UNASKED, Gaps
from survband_core.guide.likelihood import Likelihood, Model
from survband_core.guide.newton import maximise
from survband_core.guide.terms import Described
from survband_core.guide.timeline import make_timeline
from survband_core.guide.treatment import Treatment
from survband_core.guide.voids import Voids

__all__ = [
    "UNASKED",
    "Described",
    "Gaps",
    "Guide",
    "Likelihood",
    "Model",
    "Treatment",
    "Voids",
    "fit_guide",
    "is_at_edge",
    "make_timeline",
    "maximise",
]
