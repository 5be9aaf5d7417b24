# Tells type checkers that the compiled modules exist.
from typing import Any

cpu: Any
curves: Any
honest: Any
risk_sets: Any
walk: Any
