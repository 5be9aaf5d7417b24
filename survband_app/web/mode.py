"""How this server was started: whether it takes files, and how much it takes on.

The launcher puts these in the environment, because Streamlit reloads modules and gives a page no
other word of them.
"""

import ipaddress
import os

SAMPLES_ONLY, MEMORY, VISITORS = "SURVBAND_SAMPLES_ONLY", "SURVBAND_MEMORY", "SURVBAND_VISITORS"
USUAL_GIGABYTES, USUAL_VISITORS = 4.0, 100
_FOR_FORESTS = 0.25


def samples_only() -> bool:
    """Whether uploads are off. Every page that offers an upload must ask first."""
    return os.environ.get(SAMPLES_ONLY, "") not in ("", "0")


def most_visitors() -> int:
    return int(os.environ.get(VISITORS, USUAL_VISITORS))


def bytes_for_forests() -> int:
    return round(_FOR_FORESTS * _budget())


def bytes_for_work() -> int:
    """Files, data, patients and bands, of visitors who are here and of those who may come back."""
    return round((1 - _FOR_FORESTS) * _budget())


def _budget() -> float:
    return float(os.environ.get(MEMORY, USUAL_GIGABYTES)) * 2**30


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
