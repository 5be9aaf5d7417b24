# Tells type checkers that the compiled modules exist.
from typing import Any

curves: Any
walk: Any
