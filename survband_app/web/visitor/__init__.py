"""What one visitor has chosen, and what has been worked out for them."""

from survband_app.web.visitor.checks import (
    CheckChoices,
    check_choices,
    check_for_report,
    check_plan,
)
from survband_app.web.visitor.choices import Choices
from survband_app.web.visitor.current import (
    current_bands,
    current_choices,
    current_forest,
    current_horizons,
    current_plan,
    current_results,
    current_study,
    reopen,
)
from survband_app.web.visitor.links import Link, Setting, share_button
from survband_app.web.visitor.outlook import current_consultation, current_outlooks, current_sheet
from survband_app.web.visitor.progress import outlook, visitor_worker, with_progress
from survband_app.web.visitor.settings import (
    chosen_method,
    chosen_size,
    set_method,
    set_pairs,
    setting_key,
    size_ranges,
)
from survband_app.web.visitor.state import (
    begin_run,
    bound,
    browser_has,
    current_cohort,
    has_entered,
    kept,
    name_event,
    note_entry,
    set_cohort,
    set_widget,
)

__all__ = [
    "CheckChoices",
    "Choices",
    "Link",
    "Setting",
    "begin_run",
    "bound",
    "browser_has",
    "check_choices",
    "check_for_report",
    "check_plan",
    "chosen_method",
    "chosen_size",
    "current_bands",
    "current_choices",
    "current_cohort",
    "current_consultation",
    "current_forest",
    "current_horizons",
    "current_outlooks",
    "current_plan",
    "current_results",
    "current_sheet",
    "current_study",
    "has_entered",
    "kept",
    "name_event",
    "note_entry",
    "outlook",
    "reopen",
    "set_cohort",
    "set_method",
    "set_pairs",
    "set_widget",
    "setting_key",
    "share_button",
    "size_ranges",
    "visitor_worker",
    "with_progress",
]
