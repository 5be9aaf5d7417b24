"""Phrases made from the name that the user gave the event. They are plain text."""

import re
from dataclasses import dataclass

LONGEST_EVENT_NAME = 60

_DEATH = re.compile(r"(all.cause )?(death|mortality)( (from|of) any cause)?|dead|died", re.I)
_OR_DEATH = re.compile(r"(.+?),? or death|death or (.+)", re.I)
_DEATH_FROM = re.compile(r"death (?:from|of|due to) (.+)", re.I)
_OF_THE_LIVING = re.compile(r"relapse|recur|progression|metasta", re.I)
_WITH_DEATH = re.compile(r"death|dead|died|mortal|free|surviv", re.I)
_VERBS = {"progression": "have progressed", "relapse": "have relapsed"}


@dataclass(frozen=True)
class EventWords:
    """For "death": "are alive", "have died", "Alive", "died" and "alive", in this order."""

    name: str
    are_without: str
    have_had: str
    title: str  # of the share who are without it
    happened: str  # to one patient
    last_seen: str  # how a censored patient was

    @property
    def survival(self) -> str:
        """What to call the curve."""
        plain = self.title == "Alive" or self.name == "the event"
        return "Survival" if plain else self.title


def death_competes_with(name: str) -> bool:
    """Whether the event is plainly one that only the living can have, and excludes death."""
    return bool(_OF_THE_LIVING.search(name)) and not _WITH_DEATH.search(name)


def event_words(name: str | None) -> EventWords:
    name = " ".join((name or "").split())
    if _DEATH.fullmatch(name):
        return EventWords("death", "are alive", "have died", "Alive", "died", "alive")
    if found := _OR_DEATH.fullmatch(name):
        other = found[1] or found[2]
        state = f"and free of {other}"
        had = f"have had {other} or died"
        return EventWords(name, f"are alive {state}", had, f"Alive {state}", name, f"alive {state}")
    if found := _DEATH_FROM.fullmatch(name):
        died = f"died of {found[1]}"
        return EventWords(
            name, f"have not {died}", f"have {died}", f"No {name}", died, f"no {name}"
        )
    noun = name or "the event"
    state = f"free of {noun}"
    return EventWords(
        noun,
        f"are {state}",
        _VERBS.get(noun.lower(), f"have had {noun}"),
        f"Free of {noun}",
        name or "event",
        state,
    )
