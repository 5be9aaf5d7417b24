"""The model check as the page, the command and the report all ask for it and word it."""

from survband_app.study.checking.geometry import (
    MODEL_COLOURS,
    by_level,
    calibration_top,
    covariate_ticks,
    effects_top,
    group_curves,
    level_ticks,
    shortened,
)
from survband_app.study.checking.plan import CheckPlan, Testing, times_to_offer, usual_time
from survband_app.study.checking.tables import (
    MEANINGS,
    cohorts_table,
    differences_table,
    groups_table,
    importance_table,
    measures_table,
    subgroups_table,
)
from survband_app.study.checking.tripod import TRIPOD_CITATION, tripod_items
from survband_app.study.checking.words import (
    NET_BENEFIT,
    as_record,
    cautions_of,
    chance_title,
    decision_finding,
    effects_note,
    importance_finding,
    importance_note,
    verdict_of,
    when,
)

__all__ = [
    "MEANINGS",
    "MODEL_COLOURS",
    "NET_BENEFIT",
    "TRIPOD_CITATION",
    "CheckPlan",
    "Testing",
    "as_record",
    "by_level",
    "calibration_top",
    "cautions_of",
    "chance_title",
    "cohorts_table",
    "covariate_ticks",
    "decision_finding",
    "differences_table",
    "effects_note",
    "effects_top",
    "group_curves",
    "groups_table",
    "importance_finding",
    "importance_note",
    "importance_table",
    "level_ticks",
    "measures_table",
    "shortened",
    "subgroups_table",
    "times_to_offer",
    "tripod_items",
    "usual_time",
    "verdict_of",
    "when",
]
