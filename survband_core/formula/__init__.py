"""A model to share: the guide, made to rest on no fewer than ten patients. See docs/formula.md."""

from survband_core.formula.files import LARGEST_FILE, SCRIPT_ID
from survband_core.formula.formula import Formula
from survband_core.formula.making import make_formula
from survband_core.formula.parts import FEWEST, Parts, Variable

__all__ = ["FEWEST", "LARGEST_FILE", "SCRIPT_ID", "Formula", "Parts", "Variable", "make_formula"]
