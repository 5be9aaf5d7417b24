"""The guide: a penalised Cox model that carries one patient's experience over to another."""

from survband_core.guide.edges import is_at_edge
from survband_core.guide.fitting import Guide, fit_guide
from survband_core.guide.gaps import UNASKED, Gaps
from survband_core.guide.likelihood import Likelihood, Model
from survband_core.guide.newton import maximise
from survband_core.guide.scores import Indicator, Number
from survband_core.guide.terms import (
    ARM,
    BEND,
    PRODUCT,
    RULE,
    SECOND_BEND,
    STRAIGHT,
    Described,
    Side,
    Slope,
    side_spread,
    soft_steps,
)
from survband_core.guide.timeline import CUTS, Timeline, make_timeline
from survband_core.guide.treatment import Treatment, only_arms_differ
from survband_core.guide.unseen import MISPLACED
from survband_core.guide.voids import Found, Voids

__all__ = [
    "ARM",
    "BEND",
    "CUTS",
    "MISPLACED",
    "PRODUCT",
    "RULE",
    "SECOND_BEND",
    "STRAIGHT",
    "UNASKED",
    "Described",
    "Found",
    "Gaps",
    "Guide",
    "Indicator",
    "Likelihood",
    "Model",
    "Number",
    "Side",
    "Slope",
    "Timeline",
    "Treatment",
    "Voids",
    "fit_guide",
    "is_at_edge",
    "make_timeline",
    "maximise",
    "only_arms_differ",
    "side_spread",
    "soft_steps",
]
