"""Column names that take several rows, as when "Months" and "Status" stand under "Survival"."""

from collections import Counter
from collections.abc import Sequence

Merged = Sequence[Sequence[int]]


def spread(row: list[str], position: int, merged: Merged, below: list[str]) -> list[str]:
    """A row of group names, with each name above all the columns that it covers.

    Merged cells say which those are. Without any, a name reaches as far as the next.
    """
    names = list(row)
    spans = [(left, right) for top, left, _, right in merged if top == position and right > left]
    for left, right in spans:
        for index in range(left + 1, min(right + 1, len(names))):
            names[index] = names[index] or names[left]
    for index in range(1, len(names)):
        if not spans and not names[index] and below[index] and below[index - 1]:
            names[index] = names[index - 1]
    return names


def unclear(names: list[str], used: list[bool]) -> int:
    """How many of the columns in use have no name, or share theirs."""
    counts = Counter(name.casefold() for name in names)
    return sum(
        not name or counts[name.casefold()] > 1
        for name, in_use in zip(names, used, strict=True)
        if in_use
    )


def joined(groups: list[str], names: list[str]) -> list[str]:
    """Put a group's name before its columns' names, unless these can stand alone."""
    counts = Counter(name.casefold() for name in names)
    sizes = Counter(groups)
    needed = {
        group
        for group, name in zip(groups, names, strict=True)
        if not name or counts[name.casefold()] > 1 or sizes[group] == 1
    }
    return [
        f"{group} {name}".strip() if group in needed and group != name else name
        for group, name in zip(groups, names, strict=True)
    ]
