"""Whether this server takes visitors' files, or offers the samples alone."""

import os

# The launcher sets this for `survband --samples-only`. It is in the environment because
# Streamlit reloads modules, and gives a page no other word of how the server was started.
SAMPLES_ONLY = "SURVBAND_SAMPLES_ONLY"


def samples_only() -> bool:
    """Whether uploads are off. Every page that offers an upload must ask first."""
    return os.environ.get(SAMPLES_ONLY, "") not in ("", "0")
