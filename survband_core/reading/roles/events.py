"""Which values of the status column mean the event."""

import re
from collections.abc import Iterable

import numpy as np

from survband_core.messages import Question, listed, quoted
from survband_core.reading.formats import UNKNOWN, key
from survband_core.reading.table import Column, names

MOST_CODES = 20

_DIED = names.DEATH | {"expired"}
_HAPPENED = (
    _DIED
    | (names.OTHER_ENDPOINT - {"free", "specific"})
    | {"event", "failed", "failure", "uncensored"}
)
_NOT_YET = names.ALIVE.union(
    names.CENSOR, ("lost", "ltfu", "withdrawn", "withdrew", "ongoing", "free", "ned")
)
_NEGATION = names.WHOLE["negation"]
_YES, _NO = names.WHOLE["yes"] | {"1"}, names.WHOLE["no"] | {"0"}
_CODE, _MEANING = (
    r"(?<![\w.])(?P<code>\d{1,2})(?![\w.]\d)",
    r"(?P<meaning>[^\W\d][^\d,;/()\[\]=:]*)",
)
# "1 = dead", "dead = 1", "1 if dead" or "1-dead", and "dead (1)".
_LEGENDS = [
    re.compile(form)
    for form in (
        rf"{_CODE} ?[=:] ?[\"']?{_MEANING}",
        rf"{_MEANING}[=:] ?{_CODE}",
        rf"{_CODE}(?: ?[-–] ?| )(?!(?i:year|yr|month|week|day))(?:(?:if|is|for) )?{_MEANING}",
        rf"{_MEANING}\({_CODE}\)",
    )
]


def status_counts(column: Column) -> dict[str, int]:
    """How often each status occurs. "Unknown" is no status."""
    return {level: n for level, n in column.counts().items() if n and key(level) not in UNKNOWN}


def _marks_only(column: Column) -> bool:
    """Whether it has one value and gaps, as when only deaths are marked."""
    return len(status_counts(column)) == 1 and not column.present.all()


def _legend(column: Column) -> dict[str, str]:
    """What each code means, by the file's label for the column or else by its name."""
    for text in (column.description, column.name):
        readings = [
            {m["code"]: m["meaning"].strip() for m in form.finditer(text[:500])}
            for form in _LEGENDS
        ]
        found = max(readings, key=lambda codes: len(codes.keys() & set(column.levels.categories)))
        if found.keys() & set(column.levels.categories):
            return found
    return {}


def says_event(text: str) -> bool | None:
    """True for "Dead", False for "Alive with recurrence" or "No event", None for "2"."""
    found = names.cell_words(re.sub(r"^\d+ ?[:=]", "", text))
    happened, not_yet = found & _HAPPENED, found & _NOT_YET
    if found & _DIED and not found & (_NEGATION | names.ALIVE):
        return True
    if found & _NEGATION:
        return False if happened and len(found) == 2 else None
    return False if not_yet else True if happened else None


def speaks_of_survival(column: Column) -> bool:
    """Whether the values are words such as "Dead" and "Alive"."""
    if column.kind != "text" or column.distinct > MOST_CODES:
        return False
    return {says_event(level) for level in status_counts(column)} == {True, False}


def _answer(text: str) -> str:
    """Yes or no in any language becomes the English word."""
    text = key(re.sub(r"^\d+ ?[:=] ?", "", text))
    found = names.cell_words(text)
    return next(iter(found)) if found in ({"yes"}, {"no"}) else text


def _yes_means_event(column: Column, answers: set[str]) -> bool | None:
    """The file's label for the column outranks its name, if it speaks of the outcome at all."""
    label, name = names.words(column.description), names.words(column.name)
    if not label & (_HAPPENED | _NOT_YET):
        return _polarity(name, answers)
    # "Died before last follow-up" is plain; "dead or alive" and "event or censored" are not.
    said = None if label & _HAPPENED and label & _NOT_YET else _polarity(label, answers)
    if said is None and name & (_HAPPENED | names.ALIVE | {"cnsr"}):
        return _polarity(name, answers)
    return said


def _polarity(found: frozenset[str], answers: set[str]) -> bool | None:
    in_digits = answers <= {"0", "1"}
    # Of the dummy columns "death_0" and "death_1", the first marks the survivors.
    if found & (_NEGATION | {"0", "false"}) or ("free" in found and not found & names.STATUS):
        return None
    if found & names.CENSOR:
        # CDISC fixes CNSR = 1 as censored. Many a "cens" or "censor" is 1, or true, for the event.
        return False if "cnsr" in found or ("censored" in found and not in_digits) else None
    if found & names.ALIVE:
        return None if found & names.DEATH else False
    is_overall = found >= {"overall", "survival", "status"}
    if found == {"e"} or found & (_HAPPENED | {"os", "delta", "observed"}) or is_overall:
        return True
    # Registries code vital status both ways round, and "survival = 1" may mean survived.
    if found & {"vital", "survival", "surv", "outcome"}:
        return None
    return True if found & names.STATUS and answers <= {"0", "1", "false", "true"} else None


def suggest_values(column: Column) -> tuple[str, ...] | None:
    """The values that mean the event, where nobody could read them another way."""
    levels = list(status_counts(column))
    if not levels or len(levels) > MOST_CODES or _marks_only(column):
        return None
    if column.declared == "event" and set(levels) <= {"0", "1"}:
        return ("1",) if "1" in levels else ()
    legend = _legend(column)
    spoken = {level: legend.get(level, level) for level in levels}
    meanings = {level: says_event(text) for level, text in spoken.items()}
    answers = {level: _answer(text) for level, text in spoken.items()}
    if set(answers.values()) <= _YES | _NO and not (legend and set(legend) != set(levels)):
        polarity = _yes_means_event(column, set(answers.values()))
        if polarity is None:
            return None
        return tuple(level for level in levels if (answers[level] in _YES) == polarity)
    if "cnsr" in names.words(column.name) and "0" in levels:
        return ("0",)
    events = tuple(level for level in levels if meanings[level])
    return events if None not in meanings.values() and len(events) <= 1 else None


def choices(column: Column) -> str:
    counts = status_counts(column)
    return listed((f"{quoted(level)} ({n:,})" for level, n in counts.items()), MOST_CODES)


def resolve_values(column: Column, given: Iterable[object] | None) -> tuple[str, ...]:
    """The levels that the user means, or the suggestion, or else a question."""
    levels = list(status_counts(column))
    ask = {"event_values": [[level] for level in levels]}
    if given is None:
        if (suggested := suggest_values(column)) is not None:
            return suggested
        if _marks_only(column):
            raise Question(
                f"Column {quoted(column.name)} holds only {choices(column)} and gaps. If a gap "
                f"means no event, say that {quoted(levels[0])} is the event; if not, fill them in.",
                **ask,
            )
        others = " The others will count as censored, unless you mark them as competing events."
        raise Question(
            f"Column {quoted(column.name)} holds {choices(column)}. Files disagree on such codes, "
            f"so say which of them means that the event happened.{others * (len(levels) > 2)}",
            **ask,
        )
    found: dict[str, None] = {}
    for value in given:
        if (level := column.find_level(value)) is None:
            raise Question(
                f"Column {quoted(column.name)} has no value {quoted(value)}, so there would be no "
                f"such events. It holds {choices(column)}.",
                **ask,
            )
        found[level] = None
    if not found:
        raise Question(f"Say which value of {quoted(column.name)} means the event.", **ask)
    return tuple(found)


def read_events(column: Column, values: tuple[str, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Who had the event, and whose status is known."""
    known = column.holds({*status_counts(column), *values})
    if _marks_only(column):
        known |= ~column.present
    return column.holds(values), known


def is_death(column: Column, values: tuple[str, ...]) -> bool:
    legend = _legend(column)
    texts = [legend.get(value, value) for value in values]
    in_values = bool(texts) and all(names.cell_words(text.split(":")[-1]) & _DIED for text in texts)
    return in_values or names.made_of(column.name, names.DEATH, names.DATE)


def says_death(text: str) -> bool:
    return bool(says_event(text) and names.cell_words(text) & _DIED)


def means_event(column: Column, level: str) -> bool | None:
    """As ``says_event``, of a code that the column's legend may spell out."""
    return says_event(_legend(column).get(level, level))


def gaps_note(column: Column) -> str | None:
    if _marks_only(column):
        return f"The gaps in column {quoted(column.name)} count as censored."
    return None


def says_censored(text: str) -> bool:
    """True for "Lost to follow-up" or "Alive", and not for a "living donor"."""
    found = names.cell_words(text) - names.FOLLOW - names.FILLER
    return bool(found) and found <= _NOT_YET - {"free", "living"}
