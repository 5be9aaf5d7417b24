"""The web front end, and all that needs Streamlit.

The command line loads this face, so it holds only the launcher. Pages import the rest by name.
"""

from survband_app.web import launcher
from survband_app.web.launcher import LOOPBACK

__all__ = ["LOOPBACK", "launcher"]
