"""A reading in words that show a mistake at a glance."""

import numpy as np

from survband_app.study.wording.terms import Terms
from survband_core.reading import Interpretation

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


def _outcome(terms: Terms, code: int) -> str:
    if code:
        return terms.event(code if terms.causes else None).have_had.removeprefix("have ")
    state = terms.event().last_seen
    return f"was last seen {'with ' * state.startswith('no ')}{state}"


def _when(terms: Terms, time: float) -> str:
    amount = f"{time:,.1f}".removesuffix(".0") if time >= 1 else f"{time:.2g}"
    if not terms.unit:
        return f"at {'age' if terms.by_age else 'time'} {amount}"
    span = f"{amount} {terms.unit.removesuffix('s') if amount == '1' else terms.unit}"
    return f"aged {span}" if terms.by_age else f"after {span}"


def known_at_start(strongest: list[str]) -> str:
    """The question that no rule can answer, of the covariates that predict most."""
    if strongest[1:]:
        return "These predict most. Were they known at the start?"
    return "This predicts most. Was it known at the start?"
