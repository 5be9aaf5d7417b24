"""What to call the event, where the file says. It is a suggestion: the user has the last word."""

import re
from dataclasses import replace
from itertools import zip_longest

from survband_core.messages import Refusal, counted, listed, quoted
from survband_core.reading.roles.events import status_counts
from survband_core.reading.roles.outcome import competitor
from survband_core.reading.roles.roles import Roles
from survband_core.reading.table import Column, Table, names

DEATH = "death"
_LONGEST = 60
# In the order in which they are joined by "or".
_EVENTS = {
    "relapse": {"relapse", "relapsed"},
    "recurrence": {"recurrence", "recurred", "recur", "dfi"},
    "progression": {"progression", "progressed", "prog", "ttp", "pfi"},
    "metastasis": {"metastasis", "metastases"},
    "stroke": {"stroke"},
    "readmission": {"readmission", "readmitted", "rehospitalisation", "rehospitalization"},
    "infection": {"infection"},
    "fracture": {"fracture"},
    "rejection": {"rejection"},
    "transplant": {"transplant", "transplanted", "transplantation"},
    DEATH: names.DEATH | {"expired"},
}
# "Progression-free survival" ends at either.
_OR_DEATH = {
    "rfs": "recurrence",
    "dfs": "recurrence",
    "pfs": "progression",
    "mfs": "metastasis",
    "dmfs": "metastasis",
}
_CAUSES = {
    "death from cardiovascular causes": {"cv", "cvd", "cardiovascular", "cardiac"},
    "death from cancer": {"cancer", "css"},
    "death from the disease": {"disease", "specific", "dss"},
}
_OF_DEATH = names.ALIVE | {"vital", "os", "dss", "css", "survival"}
_DIED_OF = re.compile(r"(?:dead|died|death) (?:of|from|due to) ([^\W\d][\w -]{2,40})", re.I)
_CODE = re.compile(r"^\d+ ?[:=] ?")
_NEGATION = {"no", "not", "non", "without", "never"}
# Values that leave it to the column's name to say what happened.
_BARE = {"yes", "y", "true", "t", "checked", "event", "observed", "uncensored", "failed", "failure"}


def suggest_event_name(table: Table, roles: Roles) -> str | None:
    """Such as "death", "relapse" or "recurrence or death". `roles` have been filled in."""
    if not roles.event:
        return None
    status = table[roles.event]
    values = _spelt_out(status, [str(value) for value in roles.event_values or ()])
    if any(_words(value) - _BARE - {"no", "n", "false", "f"} for value in values):
        return _from_values(status, values)
    own = _from_name(status.description) or _from_name(status.name)
    negative = any(value == "0" or _words(value) - _BARE for value in values)
    if negative and not names.words(status.name) & (names.ALIVE | names.CENSOR | {"vital", "free"}):
        return None  # "died = no" is the event, whatever that may be
    if names.words(status.name) & names.ALIVE and values and not negative:
        return None
    if own or not roles.time:
        return own
    # "Survival time" is said of any event, so the time's name must be plainer than that.
    time = table[roles.time]
    return _from_name(time.description, plainly=True) or _from_name(time.name, plainly=True)


def name_events(table: Table, roles: Roles) -> tuple[str | None, tuple[str, ...]]:
    """The event's name, and with competing events a different name for each cause."""
    kinds = [roles]
    if roles.competing_event:
        kinds.append(competitor(roles))
    else:
        kinds += [replace(roles, event_values=(value,)) for value in roles.competing_values or ()]
    given = [" ".join(name.split()) for name in roles.event_names]
    if len(given) > (most := 1 if roles.composite else len(kinds)):
        raise Refusal(f"There are {len(given)} names for {counted(most, 'kind')} of event.")
    found = [suggest_event_name(table, kind) for kind in kinds]
    if roles.composite:
        both = sorted({name or "" for name in found}, key=lambda name: DEATH in name)
        found = [" or ".join(both) if all(both) else None]
    elif len(set(found)) < len(found):
        found = [None if found.count(name) > 1 else name for name in found]
    found = [own or usual for own, usual in zip_longest(given, found)]
    if len(found) < 2:
        return found[0], ()
    causes = [name or _as_written(table, kind) for name, kind in zip(found, kinds, strict=True)]
    if len({name.casefold() for name in causes}) < len(causes):
        raise Refusal(f"Two events share a name, among {listed(map(quoted, causes))}. Rename one.")
    return causes[0], tuple(causes)


def _as_written(table: Table, roles: Roles) -> str:
    """The status if it is in words; otherwise its column, with its code if there are several."""
    status = table[roles.event or ""]
    values = _spelt_out(status, [str(value) for value in roles.event_values or ()])
    parts = [" or ".join(values)]
    several = status.distinct > 2 or bool(roles.competing_values and not roles.competing_event)
    if not any(_words(value) - _BARE for value in values):
        parts = [status.name[: _LONGEST // 2], *(parts if values and several else ())]
    return " ".join(parts)[:_LONGEST]


def _words(value: str) -> frozenset[str]:
    return frozenset(word for word in names.cell_words(value) if not word.isdigit())


def _spelt_out(status: Column, values: list[str]) -> list[str]:
    """By a legend such as "1 = dead", and without the code of "1:DECEASED"."""
    legend = dict(names.LEGEND.findall(f"{status.name}; {status.description}"))
    return [_CODE.sub("", legend.get(value, value)).strip() for value in values]


def _named(found: frozenset[str]) -> list[str]:
    return [event for event, spellings in _EVENTS.items() if found & spellings]


def _from_values(status: Column, values: list[str]) -> str | None:
    def says(value: str) -> list[str]:
        found = _words(value)
        if DEATH in _named(found) and re.search(r"\b(with|without|of|from)\b", value, re.I):
            return [DEATH]  # "dead without recurrence"
        return [] if found & {*_NEGATION, "free"} else _named(found)

    if not all(map(says, values)):
        return None
    events = [event for event in _EVENTS if any(event in says(value) for value in values)]
    others = set(_spelt_out(status, list(status_counts(status)))) - set(values)
    if DEATH in events and any(DEATH in says(other) for other in others):
        # Some deaths do not count, so "alive" would be the wrong word for the rest.
        cause = _DIED_OF.fullmatch(values[0]) if len(values) == 1 else None
        return f"death from {cause[1].lower()}" if cause else None
    return " or ".join(events) if len(events) <= 3 else None


def _from_name(text: str, plainly: bool = False) -> str | None:
    found = names.words(text)
    # In "days from transplant to death", the transplant is the start.
    if before := re.search(r"(?:^|[\W_])(?:from|since|after|post)[\W_]", text, re.I):
        end = re.search(r"[\W_](?:to|until)[\W_](.+)", text[before.end() :], re.I)
        if end or not names.words(text[: before.start()]) & names.DEATH:
            found = names.words(end[1] if end else text[: before.start()])
    events = [event for event in _named(found) if event != DEATH]
    either = [_OR_DEATH[word] for word in sorted(found) if word in _OR_DEATH]
    if "free" in found and found & names.SURVIVAL:
        either = events or (["recurrence"] if "disease" in found else [])
    if either:
        return " or ".join([*either, DEATH])
    if found & {"free", "efs"} and not events:
        return None
    died = found & (names.DEATH | {"os", "dss", "css"} if plainly else _EVENTS[DEATH] | _OF_DEATH)
    if not died and not {"overall", "survival"} <= found:
        return " or ".join(events) if 0 < len(events) <= 3 else None
    if events:
        # Without the "or", "stroke death" and "transplant survival" could be several things.
        return " or ".join([*events, DEATH]) if "or" in found or "/" in text else None
    return next((cause for cause, words in _CAUSES.items() if found & words), DEATH)
