"""A model to share: the guide, made to rest on no fewer than ten patients. See docs/formula.md."""

from survband_core.formula.files import SCRIPT_ID
from survband_core.formula.formula import Formula, as_json, parts_of, with_page
from survband_core.formula.making import make_formula
from survband_core.formula.parts import FEWEST, Variable

__all__ = [
    "FEWEST",
    "SCRIPT_ID",
    "Formula",
    "Variable",
    "as_json",
    "make_formula",
    "parts_of",
    "with_page",
]
