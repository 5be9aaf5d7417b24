"""Whether a subject is where the guide has to guess."""

import numpy as np
from scipy.special import ndtri

from survband_core.guide.fitting import Guide
from survband_core.guide.scores import Number

_OUTER = -ndtri(0.03)  # the normal score beyond which 3% of the rows lie
# Of log relative hazard: an effect that matters, and one that changes so much with time that the
# curve's whole shape turns on it.
_MATTERS, _RESHAPES = 0.25, 2.5


def is_at_edge(guide: Guide, subject: np.ndarray, columns: np.ndarray) -> bool:
    """Beyond every training row in a number that matters, or near the end of one that reshapes
    the curve. Either way, all of the subject's neighbours lie to one side."""
    for score in guide.terms.scores:
        value = subject[score.covariate]
        if not isinstance(score, Number) or not np.isfinite(value):
            continue
        outside = not score.values[0] <= value <= score.values[-1]
        if outside or abs(np.interp(value, score.values, score.scores)) > _OUTER:
            own = guide.terms.share_of(np.arange(len(subject)) == score.covariate) == 1
            effects = guide.model.logs(guide.beta, (own * columns)[None])
            if np.ptp(effects) > _RESHAPES or (outside and abs(effects).max() > _MATTERS):
                return True
    return False
