"""How well the models predict patients whom they have not seen.

:func:`check_model` does it all. The app takes the same stages one by one, to show each when ready.
"""

from survband_core.assessment.at_time import (
    AtTime,
    RiskGroup,
    check_at,
    check_subgroup_name,
    middle_time,
    why_not_at,
)
from survband_core.assessment.check import (
    ModelCheck,
    both_forests,
    check_model,
    finish_check,
    model_of,
    plan_check,
)
from survband_core.assessment.cohorts.description import MARKED, Row, describe
from survband_core.assessment.cohorts.design import Design, patients_of
from survband_core.assessment.cohorts.landmarks import at_same_landmark, taken_at
from survband_core.assessment.cohorts.levels import level_text, levels_of, read_classes, same_level
from survband_core.assessment.cohorts.matching import (
    Doubt,
    Match,
    Unmatched,
    is_number,
    match_column,
    need_of,
    same_column,
    unmatched_levels,
)
from survband_core.assessment.cohorts.units import UnknownTimeUnit
from survband_core.assessment.comparison import FormulaComparison, compare_formula
from survband_core.assessment.covariates import Effects, Importance, effects, fit_whole, importance
from survband_core.assessment.measures.calibration import Curve, Group
from survband_core.assessment.measures.estimate import Estimate, Z
from survband_core.assessment.measures.follow_up import CENSORED, COMPETING, EVENT, FollowUp
from survband_core.assessment.models.cox import usual_range
from survband_core.assessment.models.plain_cox import PlainCox, cox_model, in_time_order
from survband_core.assessment.node_sizes import NodeSizes, try_node_sizes
from survband_core.assessment.ratios import HazardRatios, Ratio
from survband_core.assessment.shared import formulas_cohort, plan_formula_check, run_formula_trial
from survband_core.assessment.trial import Trial, run_trial
from survband_core.assessment.words import (
    MODEL_NAMES,
    Verdict,
    cautions,
    how_cohorts_differ,
    method,
    verdict,
)

__all__ = [
    "CENSORED",
    "COMPETING",
    "EVENT",
    "MARKED",
    "MODEL_NAMES",
    "AtTime",
    "Curve",
    "Design",
    "Doubt",
    "Effects",
    "Estimate",
    "FollowUp",
    "FormulaComparison",
    "Group",
    "HazardRatios",
    "Importance",
    "Match",
    "ModelCheck",
    "NodeSizes",
    "PlainCox",
    "Ratio",
    "RiskGroup",
    "Row",
    "Trial",
    "UnknownTimeUnit",
    "Unmatched",
    "Verdict",
    "Z",
    "at_same_landmark",
    "both_forests",
    "cautions",
    "check_at",
    "check_model",
    "check_subgroup_name",
    "compare_formula",
    "cox_model",
    "describe",
    "effects",
    "finish_check",
    "fit_whole",
    "formulas_cohort",
    "how_cohorts_differ",
    "importance",
    "in_time_order",
    "is_number",
    "level_text",
    "levels_of",
    "match_column",
    "method",
    "middle_time",
    "model_of",
    "need_of",
    "patients_of",
    "plan_check",
    "plan_formula_check",
    "read_classes",
    "run_formula_trial",
    "run_trial",
    "same_column",
    "same_level",
    "taken_at",
    "try_node_sizes",
    "unmatched_levels",
    "usual_range",
    "verdict",
    "why_not_at",
]
