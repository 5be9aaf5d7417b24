"""Read-outs and comparisons in words, for the pages and the report. It is all plain text."""

from survband_app.study.answers.captions import chart_caption, chart_details, start_note
from survband_app.study.answers.differences import above_zero, comparison, difference_at
from survband_app.study.answers.numbers import (
    NOT_REACHED,
    answers_table,
    outcome,
    read_answers,
    sentence,
    support,
    table_line,
    table_note,
)

__all__ = [
    "NOT_REACHED",
    "above_zero",
    "answers_table",
    "chart_caption",
    "chart_details",
    "comparison",
    "difference_at",
    "outcome",
    "read_answers",
    "sentence",
    "start_note",
    "support",
    "table_line",
    "table_note",
]
