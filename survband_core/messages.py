"""How messages are worded, and the errors by which the reader refuses or asks."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

_LONGEST_QUOTE = 60


def quoted(text: object) -> str:
    """Put a name or value in quotes, shortened if a whole paragraph sits in the cell."""
    shown = str(text)
    return f'"{shown}"' if len(shown) <= _LONGEST_QUOTE else f'"{shown[:_LONGEST_QUOTE]}…"'


def listed(items: Iterable[object], most: int = 8) -> str:
    """Join the first few items, and count the others."""
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """Give a count with its noun: "1 row", "3 rows"."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def in_rows(numbers: Iterable[int]) -> str:
    """Point to rows: "row 4", "rows 4, 17, 52"."""
    rows = list(numbers)
    return f"{'row' if len(rows) == 1 else 'rows'} {listed(rows)}"


def describe_rows(bad: np.ndarray, noun: str) -> str:
    """Such as "3 negative times (rows 4, 17, 52)", with rows counted from 1."""
    rows = np.flatnonzero(bad) + 1
    return f"{counted(len(rows), noun)} ({in_rows(rows)})"


def as_argument(option: str, value: object) -> str:
    return f"{option}={'...' if value is None else repr(value)}"


class Refusal(ValueError):
    """The file cannot be used as it is; the message gives the cause and the remedy."""


class Question(Refusal):
    """The file can be read in more than one way, and only its owner knows which is right.

    ``answers`` maps each argument of ``read_cohort`` that would settle the matter to its likely
    values. The command line turns these into flags and the app into widgets, so ``text`` names
    neither.
    """

    def __init__(self, text: str, **answers: Sequence[object]) -> None:
        super().__init__(text)
        self.text = text
        self.answers = answers

    def __str__(self) -> str:
        return self.worded("Pass", as_argument)

    def worded(self, verb: str, spell: Callable[[str, object], str]) -> str:
        """The question and its answers. ``spell`` is given None where any value may be needed."""
        ways = [
            spell(option, value)
            for option, values in self.answers.items()
            for value in values or [None]
        ]
        return f"{self.text} {verb} {'one of: ' if len(ways) > 1 else ''}{listed(ways, 20)}"


@dataclass(frozen=True)
class Suggestion:
    """Another reading of a file. ``ways`` has the arguments of ``read_cohort`` for each choice,
    by its title. It ``matters`` if the present reading may give wrong chances."""

    text: str
    ways: dict[str, dict[str, object]]
    matters: bool = True

    def worded(self, verb: str, spell: Callable[[str, object], str], joint: str) -> str:
        ways = [
            f"{title}: {verb} {joint.join(spell(*option) for option in options.items())}."
            for title, options in self.ways.items()
        ]
        return " ".join([self.text, *ways])
