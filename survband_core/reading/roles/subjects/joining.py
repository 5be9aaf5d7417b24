"""Two tables as one, matched by subject."""

from dataclasses import replace

import numpy as np
import pandas as pd

from survband_core.messages import Question, Refusal, quoted
from survband_core.reading.formats import file_sizes, key
from survband_core.reading.roles.chance import is_whole
from survband_core.reading.roles.serials import is_row_number
from survband_core.reading.roles.subjects.identifiers import suggest_label
from survband_core.reading.roles.subjects.repeats import fill_down
from survband_core.reading.table import Column, Joined, Table, names

_MOST_TRIED = 20


def join_tables(
    table: Table,
    other: Table,
    name: str,
    label: str | None = None,
    join_by: str | None = None,
    ignore_zeros: bool | None = None,
) -> Table:
    """Each row of ``table`` with each of its subject's rows in ``other``, which is called ``name``.

    ``label`` and ``join_by`` are the columns of identifiers in the two.
    """
    label, join_by = _keys(table, other, name, label, join_by)
    table, other = fill_down(table, label), fill_down(other, join_by)
    ours, theirs = _matched(table[label], other[join_by], name, ignore_zeros)
    if not ours.isin(theirs.dropna()).any():
        raise Refusal(
            f"No identifier in {quoted(label)}, such as {_example(table[label])}, is in "
            f"{quoted(join_by)} of {name}, which has such as {_example(other[join_by])}. Choose "
            "the columns that name the same subjects, or write them alike."
        )
    if all(each.dropna().duplicated().any() for each in (ours, theirs)):
        raise Refusal(
            f"Subjects have several rows both here and in {name}, so the rows cannot be paired. "
            "One of the tables needs one row for each subject."
        )
    pairs = pd.merge(
        pd.DataFrame({"id": ours}).reset_index(),
        pd.DataFrame({"id": theirs}).dropna().reset_index(),
        how="left",
        on="id",
    )
    left, right = pairs["index_x"].to_numpy(), pairs["index_y"].fillna(-1).to_numpy(int)
    file_sizes.check_shape(len(pairs), len(table.columns) + len(other.columns) - 1)

    whole = table.take(left)
    columns, notes = dict(whole.columns), [f"In {name}: {note}" for note in other.notes]
    for column in other.columns.values():
        if column.name == join_by:
            continue
        column, title = column.take(right), column.name
        twin = next((c for c in whole.columns.values() if key(c.name) == key(title)), None)
        if twin is not None:
            if _same(twin, column, right >= 0):
                continue
            title = next(t for n in range(2, 99) if (t := f"{title} ({n})") not in columns)
            notes.append(
                f"Both tables have {quoted(twin.name)}; that of {name} is {quoted(title)}."
            )
        columns[title] = replace(column, name=title)
    joined = Joined(
        name,
        label,
        join_by,
        ours[ours.isin(theirs.dropna())].nunique(),
        _unmatched(table, label, ~ours.isin(theirs.dropna()).to_numpy()),
        _unmatched(other, join_by, ~theirs.isin(ours.dropna()).to_numpy()),
    )
    notes = [*table.notes, *notes]
    return replace(whole, columns=columns, notes=tuple(notes), joined=joined)


def _identifiers(column: Column, loosely: bool = False) -> pd.Series:
    """Each row's, as a Python string, among which pandas searches quickly."""
    codes, written = pd.factorize(column.cells.to_pandas())
    written = written.str.casefold()
    if loosely:
        written = written.str.replace(r"(^|[^\d.])0+(\d)", r"\1\2", regex=True)
        written = written.str.replace(r"^(\d+)\.0$", r"\1", regex=True)
    return pd.Series(np.array([*written, None], object)[codes], dtype=object)


def _matched(
    ours: Column, theirs: Column, name: str, ignore_zeros: bool | None
) -> tuple[pd.Series, pd.Series]:
    exact = _identifiers(ours), _identifiers(theirs)
    if ignore_zeros is False:
        return exact
    loose = _identifiers(ours, True), _identifiers(theirs, True)
    gained = [
        np.flatnonzero(loose[a].isin(loose[b].dropna()) & ~exact[a].isin(exact[b].dropna()))
        for a, b in ((0, 1), (1, 0))
    ]
    if not any(map(len, gained)):
        return exact
    clash = any(a.nunique() > b.nunique() for a, b in zip(exact, loose, strict=True))
    if ignore_zeros and not clash:
        return loose
    side = 0 if len(gained[0]) else 1
    row = gained[side][0]
    rows = {side: row, 1 - side: int((loose[1 - side] == loose[side][row]).argmax())}
    here, there = quoted(ours.cells[rows[0]].as_py()), quoted(theirs.cells[rows[1]].as_py())
    remedy = (
        "One table has both spellings, so they cannot be taken for one subject. Correct the "
        "file, or match them as they are written."
        if clash
        else "Say whether these are the same subjects."
    )
    raise Question(
        f"Some identifiers differ only by zeros, as {here} here and {there} in {name} do. {remedy}",
        ignore_zeros=[False] if clash else [True, False],
    )


def _could_identify(table: Table) -> list[Column]:
    found = [
        column
        for column in table.columns.values()
        if column.distinct >= min(3, len(table)) and (column.kind == "text" or is_whole(column))
    ]
    label = suggest_label(table)
    return sorted(found, key=lambda column: column.name != label)[:_MOST_TRIED]


def _keys(
    table: Table, other: Table, name: str, label: str | None, join_by: str | None
) -> tuple[str, str]:
    """The two columns of identifiers, if the user gave them or nothing else could be."""
    if label and join_by:
        return table[label].name, other[join_by].name
    sides = [
        [own[given]] if given else _could_identify(own)
        for own, given in ((table, label), (other, join_by))
    ]
    sets = [[set(_identifiers(c, True).dropna()) for c in side] for side in sides]
    pairs = [
        (a, b)
        for a, ours in zip(sides[0], sets[0], strict=True)
        for b, theirs in zip(sides[1], sets[1], strict=True)
        if max(len(ours) / max(a.present.sum(), 1), len(theirs) / max(b.present.sum(), 1)) > 0.9
        if len(ours & theirs)
        > (0 if key(a.name) == key(b.name) else min(len(ours), len(theirs)) / 2)
    ]
    named = label or suggest_label(table), join_by or suggest_label(other)
    if all(named):
        named = table[named[0]].name, other[named[1]].name
        if not pairs or any((a.name, b.name) == named for a, b in pairs):
            return named
    # Any two tables can be matched by the numbers of their rows, or of their visits.
    alike = [
        (a.name, b.name)
        for a, b in pairs
        if key(a.name) == key(b.name) and not names.is_row_number(a.name)
    ]
    firsts = [
        (a.name, b.name)
        for a, b in pairs
        if (a.name, b.name) == (next(iter(table.columns)), next(iter(other.columns)))
        if not is_row_number(a, table.rows) and not is_row_number(b, other.rows)
    ]
    for found in (alike, firsts, [(a.name, b.name) for a, b in pairs] if label or join_by else []):
        if len(found) == 1:
            return found[0]
    if join_by:
        likely = [a.name for a, _ in pairs] or [column.name for column in sides[0]]
        raise Question(
            f"Choose the column that identifies subjects, as {quoted(join_by)} does in {name}.",
            label=list(dict.fromkeys(likely)),
        )
    likely = [b.name for _, b in pairs] or [column.name for column in sides[1]]
    raise Question(
        f"Choose the column of {name} that identifies subjects, to join the tables by.",
        join_by=list(dict.fromkeys(likely)),
    )


def _same(ours: Column, theirs: Column, matched: np.ndarray) -> bool:
    return ours.cells.filter(matched).equals(theirs.cells.filter(matched))


def _example(column: Column) -> str:
    return quoted(next(iter(column.cells.drop_null()[:1].to_pylist()), ""))


def _unmatched(table: Table, label: str, where: np.ndarray) -> tuple[str, ...]:
    cells, rows = table[label].cells.filter(where).to_pylist(), table.row_numbers[where]
    return tuple(
        dict.fromkeys(text or f"(row {row})" for text, row in zip(cells, rows, strict=True))
    )
