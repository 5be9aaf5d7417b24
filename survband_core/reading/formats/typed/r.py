"""R's .rds and .rda files: finding the data frame, and reading its columns."""

from collections.abc import Iterator
from dataclasses import replace

from survband_core.messages import Refusal, listed, quoted
from survband_core.reading.formats import file_sizes
from survband_core.reading.formats.detect import R
from survband_core.reading.formats.raw import RawTable, choose_sheet
from survband_core.reading.formats.typed.r_columns import Columns, read_column, value_labels
from survband_core.reading.formats.typed.r_objects import RValue, parse

_DEEPEST = 4
Found = tuple[tuple[str, ...], RValue]


def read_r(data: bytes, wanted: str | None, encoding: str | None) -> RawTable:
    found = list(_frames(parse(data, encoding), ()))
    # A list of equally long vectors, as read.spss() returns, will do for want of a data frame.
    found = [pair for pair in found if "data.frame" in pair[1].texts("class")] or found
    if not found:
        raise Refusal("The R file holds no data frame. Save one with saveRDS() or write.csv().")
    paths = [path or ("data",) for path, _ in found]
    short = [path[-1] for path in paths]
    names = [path[-1] if short.count(path[-1]) == 1 else "$".join(path) for path in paths]
    # Beside a workspace's own data frame, those inside its lists are more likely results.
    depth = min(map(len, paths))
    outermost = [name for name, path in zip(names, paths, strict=True) if len(path) == depth]
    sheet = choose_sheet(wanted, names, outermost)
    frame = found[names.index(sheet)][1]
    file_sizes.check_shape(columns=len(frame.items))

    columns: Columns = []
    skipped, unusable = [], None
    for position, (name, column) in enumerate(frame.items):
        parts = read_column(name, column)
        if len(parts) == 1:
            parts = _with_frame_labels(parts, frame, position)
        if not parts and "Surv" in column.texts("class"):
            unusable = (
                f"Column {quoted(name)} holds {column.text('type')}-censored times, which cannot "
                "be used. Each subject needs the time of the event, or of last being free of it."
            )
        elif not parts:
            skipped.append(name)
        columns += parts
    notes = [unusable] if unusable else []
    if skipped:
        notes.append(
            f"Columns that hold lists or matrices were skipped: {listed(map(quoted, skipped))}."
        )
    if wanted is None and len(names) > 1:
        notes.append(f"Data frame {quoted(sheet)} was read.")
    cells, headings = [pair[1] for pair in columns], [pair[0] for pair in columns]
    return RawTable(R, cells, headings, sheet, names, notes, unusable=unusable)


def _frames(value: RValue, path: tuple[str, ...]) -> Iterator[Found]:
    """The tables of a workspace or of lists, each with the names that lead to it."""
    classes = value.texts("class")
    if "data.frame" in classes:
        yield path, value
    # A fitted model has a class, and keeps a copy of its data.
    elif len(path) < _DEEPEST and (not path or set(classes) <= {"list", "by"}):
        for position, (name, member) in enumerate(value.items, 1):
            yield from _frames(member, (*path, name or f"[[{position}]]"))
        sizes = {0 if member.vector is None else len(member.vector) for _, member in value.items}
        if len(sizes) == 1 and min(sizes) > 2 and len(value.items) > 2:
            yield path, value


def _with_frame_labels(parts: Columns, frame: RValue, position: int) -> Columns:
    """The foreign and readstata13 packages attach labels to the frame, in its columns' order."""
    ((heading, cells),) = parts

    def entry(attribute: str) -> str:
        texts = frame.texts(attribute)
        names = frame.attributes[attribute].texts("names") if texts else []
        if names:
            return dict(zip(names, texts, strict=True)).get(heading.name, "")
        # Labels without names do not follow the columns when one is added or dropped.
        return texts[position] if len(texts) == len(frame.items) else ""

    description = heading.description or entry("variable.labels") or entry("var.labels")
    heading = replace(heading, description=description)
    tables = (
        dict(frame.attributes["label.table"].items) if "label.table" in frame.attributes else {}
    )
    table = tables.get(entry("val.labels") or heading.name)
    if table and not heading.declared and not heading.value_labels:
        heading = replace(heading, value_labels=value_labels(table))
    return [(heading, cells)]
