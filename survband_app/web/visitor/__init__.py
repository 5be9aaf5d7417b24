"""What one visitor has chosen, and what has been worked out for them."""

from survband_app.web.visitor.arrival import all_visits, arrive, lost_work_note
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
    current_lack,
    current_plan,
    current_results,
    current_study,
    reopen,
    saved_by,
)
from survband_app.web.visitor.data_sets import earlier_data, names_for, worth_keeping
from survband_app.web.visitor.keeping import (
    can_keep,
    is_keeping,
    keeper,
    kept_by_another_tab,
    note_changes,
)
from survband_app.web.visitor.landmark import chosen_changes, set_landmark
from survband_app.web.visitor.links import Link, Setting, share_button
from survband_app.web.visitor.outlook import current_consultation, current_outlooks, current_sheet
from survband_app.web.visitor.progress import outlook, visitor_worker, with_progress
from survband_app.web.visitor.reporting import reported_results, reported_study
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
    current_visit,
    kept,
    note_entry,
    put,
    set_cohort,
    set_widget,
)
from survband_app.web.visitor.terms import name_event, name_unit

__all__ = [
    "CheckChoices",
    "Choices",
    "Link",
    "Setting",
    "all_visits",
    "arrive",
    "begin_run",
    "bound",
    "browser_has",
    "can_keep",
    "check_choices",
    "check_for_report",
    "check_plan",
    "chosen_changes",
    "chosen_method",
    "chosen_size",
    "current_bands",
    "current_choices",
    "current_cohort",
    "current_consultation",
    "current_forest",
    "current_horizons",
    "current_lack",
    "current_outlooks",
    "current_plan",
    "current_results",
    "current_sheet",
    "current_study",
    "current_visit",
    "earlier_data",
    "is_keeping",
    "keeper",
    "kept",
    "kept_by_another_tab",
    "lost_work_note",
    "name_event",
    "name_unit",
    "names_for",
    "note_changes",
    "note_entry",
    "outlook",
    "put",
    "reopen",
    "reported_results",
    "reported_study",
    "saved_by",
    "set_cohort",
    "set_landmark",
    "set_method",
    "set_pairs",
    "set_widget",
    "setting_key",
    "share_button",
    "size_ranges",
    "visitor_worker",
    "with_progress",
    "worth_keeping",
]
