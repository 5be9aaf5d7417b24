"""The guide: a penalised Cox model that carries one patient's experience over to another."""

from survband_core.guide.edges import is_at_edge
from survband_core.guide.fitting import Guide, fit_guide
from survband_core.guide.gaps import Gaps

__all__ = ["Gaps", "Guide", "fit_guide", "is_at_edge"]
