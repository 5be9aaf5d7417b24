"""Every population of the study, by name."""

from survband_core.simulation.truth.development import DEVELOPMENT
from survband_core.simulation.truth.held_back import HELD_BACK

POPULATIONS = DEVELOPMENT | HELD_BACK
