"""A reading in words that show a mistake at a glance."""

import re
from collections.abc import Mapping

import numpy as np

from survband_app.study.wording.events import event_words
from survband_app.study.wording.terms import Terms
from survband_core.cohort import Cohort
from survband_core.reading import DAYS_IN, Interpretation

_MOST_CAUSES = 2


def rows_in_words(reading: Interpretation) -> str:
    """Such as "Row 14 died after 9 months; row 3 was last seen alive after 61 months"."""
    cohort, patients = reading.cohort, reading.patients
    terms, codes = Terms.of(cohort), patients.y["event"].astype(int)
    merged = len(patients.y) + len(patients.unusable) < len(reading.table)
    several_rows = merged and patients.roles.label
    clauses = []
    for code in [*range(1, min(codes.max(), _MOST_CAUSES) + 1), 0]:
        if not (rows := np.flatnonzero(codes == code)).size:
            continue
        row = rows[np.argmax(patients.y["time"][rows] > 0)]
        who = (
            f"patient {patients.labels[row]}"
            if several_rows
            else f"row {patients.table.row_numbers[row]}"
        )
        clauses.append(f"{who} {_outcome(terms, code)} {_when(terms, patients.y['time'][row])}")
    sentence = "; ".join(clauses)
    return f"{sentence[0].upper()}{sentence[1:]}."


def outcome_counts(cohort: Cohort) -> str:
    """Such as "140 died, 29 had transplant, 143 censored"."""
    codes, names = cohort.y["event"], Terms.of(cohort).causes
    names = names or ("death" if event_words(cohort.event_name).name == "death" else "",)
    each = [f"{np.sum(codes == code):,} {_had(name)}" for code, name in enumerate(names, 1)]
    return ", ".join([*each, f"{np.sum(codes == 0):,} censored"])


def at_landmark(cohort: Cohort) -> str:
    """What follows the data's name, such as ", at 2 years"."""
    return f", at {Terms.of(cohort).at(cohort.landmark.time)}" if cohort.landmark else ""


def _had(event_name: str | None) -> str:
    """Such as "died", or "had a stroke"."""
    return event_words(event_name).have_had.removeprefix("have ")


def _outcome(terms: Terms, code: int) -> str:
    if code:
        return _had(terms.causes[code - 1] if terms.causes else terms.event_name)
    state = terms.event().last_seen
    return f"was last seen {'with ' * state.startswith('no ')}{state}"


def _when(terms: Terms, time: float) -> str:
    amount = _amount(time)
    if not terms.unit:
        return f"at {'age' if terms.by_age else 'time'} {amount}"
    span = f"{amount} {terms.unit.removesuffix('s') if amount == '1' else terms.unit}"
    return f"aged {span}" if terms.by_age else f"after {span}"


def known_at_start(strongest: list[str]) -> str:
    """The question that no rule can answer, of the covariates that predict most."""
    if strongest[1:]:
        return "These predict most. Were they known at the start?"
    return "This predicts most. Was it known at the start?"


def unit_question(cohort: Cohort) -> str:
    what = "oldest age" if cohort.by_age else "longest follow-up"
    return f"What unit is time in? The {what} is {_amount(cohort.y['time'].max())}:"


def unit_choices(cohort: Cohort) -> dict[str, str]:
    """Each unit, with what the longest follow-up then comes to, such as "days (9.1 years)"."""
    found = {}
    for unit, days in DAYS_IN.items():
        span = cohort.y["time"].max() * days
        larger = [x for x in ("years", "months", "days") if days < DAYS_IN[x] <= span / 2]
        found[unit] = unit + "".join(f" ({_amount(span / DAYS_IN[x])} {x})" for x in larger[:1])
    return found


def unnamed_events(cohort: Cohort, roles: Mapping[str, str]) -> list[int]:
    """The places of those with no name, or only a column's and a code, such as "status 2"."""
    if not cohort.causes:
        return [0] * (cohort.event_name is None)
    coded = re.compile(rf"{re.escape(roles.get('event', 'cause'))} \d+( or \d+)*")
    return [place for place, name in enumerate(cohort.causes) if coded.fullmatch(name)]


def _amount(time: float) -> str:
    return f"{time:,.1f}".removesuffix(".0") if time >= 1 else f"{time:.2g}"
