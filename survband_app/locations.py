"""Where the files that are not modules live."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

# Holds app.py, pages/ and .streamlit/: inside the package once installed, else the checkout.
SITE = _PACKAGE / "site" if (_PACKAGE / "site" / "app.py").is_file() else _PACKAGE.parent
ASSETS = _PACKAGE / "assets"
