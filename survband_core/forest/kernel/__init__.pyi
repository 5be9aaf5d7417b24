# Tells type checkers that the compiled modules exist.
from typing import Any

cpu: Any
curves: Any
walk: Any
