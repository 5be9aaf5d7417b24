"""How a file was read, in a few plain sentences. Nothing here draws."""

from collections.abc import Mapping

from survband_app.study.wording import event_words, outcome_counts
from survband_core.messages import counted, listed, quoted
from survband_core.reading import EMPTY, LEAK, Interpretation

_NAMED_REASONS, _NAMED_COLUMNS = 3, 3
_UNTICKED = "unticked"


def understood(interpretation: Interpretation) -> tuple[str, str]:
    """The counts, and the columns that they came from."""
    patients, cohort, X = interpretation.patients, interpretation.cohort, interpretation.cohort.X
    counts = patients.in_words
    if cohort.causes or event_words(cohort.event_name).name == "death":
        counts = outcome_counts(cohort)
    size = f"{counted(len(X), 'patient')}: {counts}; {counted(X.shape[1], 'covariate')}."
    return size, patients.rule


def left_out(interpretation: Interpretation, reasons: Mapping[str, str | None]) -> str:
    """Rows, and then columns by their reason. Those that give the outcome away come first."""
    patients, parts = interpretation.patients, []
    for name, kept in patients.roles.keep.items():
        values = kept if isinstance(kept, list | tuple) else [kept]
        parts.append(f"rows whose {quoted(name)} is not {' or '.join(map(quoted, values))}")
    if patients.roles.first_row:
        parts.append("each patient's rows after the first")
    if patients.unusable:
        parts.append(f"{counted(len(patients.unusable), 'row')} with no usable time or status")
    by_reason: dict[str, list[str]] = {}
    visits = interpretation.cohort.visits
    for name in interpretation.left_out:
        if visits is not None and name in visits.values:
            continue
        # What follows a colon is the evidence, which the table of covariates gives.
        by_reason.setdefault((reasons.get(name) or _UNTICKED).split(": ")[0], []).append(name)
    ranked = sorted(by_reason, key=lambda reason: (LEAK not in reason, reason == EMPTY))
    for reason in ranked[:_NAMED_REASONS]:
        parts.append(f"{listed(map(quoted, by_reason[reason]), _NAMED_COLUMNS)} ({reason})")
    if others := sum(len(by_reason[reason]) for reason in ranked[_NAMED_REASONS:]):
        parts.append(counted(others, "other column"))
    return f"Left out: {'; '.join(parts)}." if parts else "Nothing was left out."


def visits(interpretation: Interpretation) -> str:
    dated, found = interpretation.patients.dated, interpretation.cohort.visits
    if dated is None or found is None:
        return dated.in_words if dated else ""
    return (
        f"{len(found.time):,} visits, dated by {quoted(dated.by)}, have values of "
        f"{listed(map(quoted, found.values), _NAMED_COLUMNS)}. The Patient page can update an "
        "answer with them, under “Already survived”."
    )


def notes(interpretation: Interpretation) -> list[str]:
    """Those about the outcome come first, since a mistake there spoils everything."""
    own = [*interpretation.patients.warnings, *interpretation.covariate_warnings]
    rows_left_out = [note for note in own if note.endswith(": left out.")]
    first = [note for note in own if note not in rows_left_out]
    return [*first, *interpretation.table.notes, *rows_left_out]
