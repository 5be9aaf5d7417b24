"""A calculator to hand out: a formula, with all that its page shows worked out beforehand."""

from survband_app.study.calculator.making import Calculator, CalculatorPlan
from survband_app.study.calculator.words import CARE, NOT_A_GUARANTEE

__all__ = ["CARE", "NOT_A_GUARANTEE", "Calculator", "CalculatorPlan"]
