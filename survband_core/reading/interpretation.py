"""From a file to a cohort, with an account of how it was read."""

import datetime
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO, Literal

from survband_core.cohort import Cohort, changeable, check_start
from survband_core.messages import Question, Refusal, as_argument, counted, listed, quoted
from survband_core.reading.formats import file_sizes, key
from survband_core.reading.roles import (
    NONE,
    OBVIOUS,
    Patients,
    Roles,
    column_doubts,
    join_tables,
    name_events,
    read_covariates,
    read_patients,
    review_columns,
    sample_notes,
    strongest,
)
from survband_core.reading.table import Table, read_table

Source = str | os.PathLike[str] | BinaryIO
NOT_CHOSEN = "not chosen"


@dataclass(frozen=True, eq=False)
class Interpretation:
    """A cohort and how it came about. ``left_out`` gives the reason for each unused column."""

    table: Table
    patients: Patients
    cohort: Cohort
    left_out: dict[str, str]
    covariate_warnings: list[str]

    @property
    def warnings(self) -> list[str]:
        how = [each.in_words for each in (self.table.joined, self.patients.dated) if each]
        return [*how, *self.table.notes, *self.patients.warnings, *self.covariate_warnings]

    @cached_property
    def strongest(self) -> list[str]:
        """The few covariates that predict most, of which to ask whether they were known."""
        columns = [c for name, c in self.patients.table.columns.items() if name in self.cohort.X]
        return strongest(columns, self.patients.plain_outcomes[-1])

    def cautions(
        self,
        verb: str = "pass",
        spell: Callable[[str, object], str] = as_argument,
        joint: str = ", ",
    ) -> list[str]:
        """All that a user who sees no summary must still be told."""
        columns = [
            f"{quoted(name)} ({reason})"
            for name, reason in self.left_out.items()
            if reason not in (*OBVIOUS, NOT_CHOSEN)
        ]
        unused = [f"Not used as covariates: {listed(columns)}."] if columns else []
        others = [each.worded(verb, spell, joint) for each in self.patients.suggestions]
        return [*self.warnings, *others, *unused]


def interpret(table: Table, roles: Roles, name: str) -> Interpretation:
    patients = read_patients(table, roles)
    return add_covariates(table, patients, review_columns(patients), roles, name)


def add_covariates(
    table: Table, patients: Patients, reasons: dict[str, str | None], roles: Roles, name: str
) -> Interpretation:
    X, visits, notes = read_covariates(patients, reasons, roles)
    doubts = column_doubts(patients, reasons, X.columns)
    notes += sample_notes(doubts)
    used = dict(X.dtypes) | ({} if visits is None else dict(visits.values.dtypes))
    columns = [table[each] for each in used]
    own = replace(patients.roles, event_names=roles.event_names)
    event_name, causes = name_events(patients.table, own)
    cohort = Cohort(
        X,
        patients.y,
        patients.labels,
        name,
        patients.time_unit,
        event_name=event_name,
        dates=frozenset(
            x.name for x in columns if x.dates is not None and used[x.name] == "float64"
        ),
        descriptions={x.name: x.description for x in columns if x.description},
        entry=patients.entered,
        causes=causes,
        by_age=patients.by_age,
        doubts=(*patients.doubts, *doubts),
        visits=visits,
    )
    if roles.landmark is not None:
        cohort = _at_landmark(cohort, patients, roles, notes)
    elif roles.changes:
        raise Refusal(
            "A change since the start needs a landmark, which is the time to measure it at."
        )
    left_out = {
        column: reason if reason and (roles.covariates is None or column in used) else NOT_CHOSEN
        for column, reason in reasons.items()
        if column not in cohort.X
    }
    return Interpretation(table, patients, cohort, left_out, notes)


def _at_landmark(whole: Cohort, patients: Patients, roles: Roles, notes: list[str]) -> Cohort:
    assert roles.landmark is not None
    changes = roles.changes
    if not isinstance(changes, bool):
        spelt = {key(name): name for name in changeable(whole)}
        changes = tuple(spelt.get(key(name), name) for name in changes)
    cohort = whole.at_landmark(roles.landmark, changes)
    values = (
        "Each has the latest values known by then."
        if patients.dated
        else "No values have dates, so each has those of the start."
    )
    notes.append(
        f"At the landmark of {roles.landmark:,g} {whole.time_unit or ''}".rstrip()
        + f", {len(cohort.y):,} of the {len(whole.y):,} subjects are event-free and being "
        f"followed, with {counted(cohort.n_events, 'event')} to come. {values}"
    )
    return cohort


def read_tables(
    data: bytes,
    join: Source | None = None,
    join_sheet: str | None = None,
    label: str | None = None,
    join_by: str | None = None,
    ignore_zeros: bool | None = None,
    **spelling: Any,
) -> Table:
    """A file's table, with any second one. The arguments are those of ``read_cohort``."""
    table = read_table(data, **spelling)
    if join is None and join_sheet is None:
        return table
    if isinstance(join, str | os.PathLike) and join_sheet is None and not Path(join).is_file():
        join_sheet = next((each for each in table.sheets if key(each) == key(join)), None)
        join = None if join_sheet else join
    other, name = (data, join_sheet) if join is None else load(join)
    # Where the names are, and how letters are coded, is said of the first table alone.
    spelling |= {"sheet": join_sheet, "header_row": None}
    spelling |= {} if join is None else {"encoding": None}
    try:
        second = read_table(other, **spelling)
    except Question as question:
        answers = {"join_sheet" if k == "sheet" else k: v for k, v in question.answers.items()}
        raise Question(f"{name}: {question.text}", **answers) from None
    except Refusal as refusal:
        raise Refusal(f"{name} cannot be joined. {refusal}") from None
    return join_tables(table, second, quoted(name), label, join_by, ignore_zeros)


def load(source: Source) -> tuple[bytes, str]:
    """A file's content and name, without reading far past the limit on size."""
    if isinstance(source, str | os.PathLike):
        with Path(source).expanduser().open("rb") as file:
            file_sizes.check_file_size(os.fstat(file.fileno()).st_size)
            return load(file)
    if not hasattr(source, "read"):
        raise TypeError(f"source must be a path or an open file, not {type(source).__name__}.")
    blocks, size = [], 0
    while block := source.read(16 * file_sizes.MEGABYTE):
        blocks.append(block.encode() if isinstance(block, str) else block)
        size += len(blocks[-1])
        file_sizes.check_file_size(size)
    return b"".join(blocks), Path(str(getattr(source, "name", "data"))).name


def _several(values: object) -> tuple[object, ...]:
    """One value stands for a list of one."""
    single = isinstance(values, str) or not isinstance(values, Iterable)
    return (values,) if single else tuple(values)  # type: ignore[arg-type]


def read_cohort(
    source: Source,
    *,
    time: str | None = None,
    event: str | None = None,
    event_values: Iterable[object] | None = None,
    start: str | None = None,
    censored_time: str | None = None,
    closing_date: str | datetime.date | None = None,
    time_unit: str | None = None,
    label: str | Literal[False] | None = None,
    keep: Mapping[str, object] | None = None,
    skip_invalid: bool = False,
    covariates: Iterable[str] | None = None,
    types: Mapping[str, str] | None = None,
    sheet: str | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    missing: Iterable[object] = (),
    entry: str | Literal[False] | None = None,
    competing_values: Iterable[object] | None = None,
    competing_event: str | None = None,
    competing_time: str | None = None,
    composite: bool = False,
    event_names: Iterable[str] = (),
    visit_time: str | Literal[False] | None = None,
    landmark: float | None = None,
    changes: Iterable[str] | bool = (),
    first_row: bool = False,
    join: Source | None = None,
    join_sheet: str | None = None,
    join_by: str | None = None,
    ignore_zeros: bool | None = None,
) -> Cohort:
    """Read subjects from delimited text, or an Excel, SPSS, Stata, SAS, R or Parquet file.

    What is left out is inferred. Where the file can be read in more than one way, the error
    lists the choices.

    Parameters
    ----------
    source : path or binary file
        The format is told from the content.
    time : str, optional
        The column of follow-up times or, with ``start``, of end dates.
    event : str, optional
        The status column. If it holds dates, whoever has one had the event.
    event_values : list, optional
        The statuses that mean the event. The others count as censored.
    start : str, optional
        The column of dates on which follow-up starts.
    censored_time : str, optional
        The column that stands in for ``time`` for those without the event.
    closing_date : str or datetime.date, optional
        When the study closed. Follow-up that has no end, or a later one, is censored then.
    time_unit : {"hours", "days", "weeks", "months", "years"}, optional
        Names the unit of a duration. Follow-up between dates is converted to it.
    label : str or False, optional
        The column that identifies subjects; False for row numbers.
    keep : dict, optional
        Use only the rows with these values, as in ``{"etype": 2}``.
    skip_invalid : bool
        Leave out rows whose time is negative or unreadable, instead of refusing the file.
    covariates : list of str, optional
        By default, all other columns but identifiers, dates, constants and those that give the
        outcome away.
    types : dict, optional
        ``"numeric"`` or ``"categorical"``, by column.
    sheet : str, optional
        A workbook's sheet, or a data frame in an R file.
    header_row : int, optional
        The row of column names, counted from 1.
    encoding : str, optional
        The text encoding, such as ``"cp1250"``.
    decimal : {".", ","}, optional
        The decimal mark, for numbers such as 1,234.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order, for dates such as 03/04/2020.
    missing : list, optional
        Further values that stand for a gap, such as -99.
    entry : str or False, optional
        The column that says when each subject came under observation: a duration, an age or a
        date. Pass the cohort's ``entry`` on to ``fit``. False says that nobody entered late.
    competing_values : list, optional
        The statuses that are competing events, each a cause of its own, numbered from 2. With
        ``competing_event``, the values of that column which mean that it happened.
    competing_event, competing_time : str, optional
        The status and the time of a competing event that has columns of its own.
    composite : bool
        Count a competing event as the event too, as in "recurrence or death".
    event_names : list of str, optional
        What to call the event, and then each one that competes with it.
    visit_time : str or False, optional
        The column that says when each of a subject's rows was measured. False says that none does.
    landmark : float, optional
        Keep those who are event-free and being followed at this time, with their latest values.
        Without it, covariates are as at the start. See ``Cohort.at_landmark``.
    changes : list of str or True, optional
        At a landmark, the measurements whose change since the start is a covariate too.
    first_row : bool
        Use only each subject's first row.
    join : path or binary file, optional
        A second table, of baseline values or of visits. It may name a sheet of ``source``.
    join_sheet, join_by : str, optional
        The second table's sheet, and its column of identifiers.
    ignore_zeros : bool, optional
        Whether 007 in one table is 7 in the other.

    Returns
    -------
    Cohort

    Raises
    ------
    ValueError
        If the file cannot be used, or is ambiguous.

    Warns
    -----
    UserWarning
        Of rows and columns left out or merged, of entries such as "<0.1", and of delayed entry
        or competing events that the data suggest.
    """
    if not all(isinstance(mapping, Mapping | None) for mapping in (keep, types)):
        raise Refusal('keep and types take a dict by column, as in keep={"etype": 2}.')
    data, name = load(source)
    table = read_tables(
        data,
        join,
        None if join_sheet is None else str(join_sheet),
        label or None,
        join_by,
        ignore_zeros,
        sheet=None if sheet is None else str(sheet),
        header_row=header_row,
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
        missing=[str(value) for value in _several(missing)],
    )
    roles = Roles(
        time=time,
        start=start,
        censored_time=censored_time,
        closing_date=None if closing_date is None else str(closing_date),
        time_unit=time_unit,
        event=event,
        event_values=None if event_values is None else _several(event_values),
        label=NONE if label is False else label,
        keep=keep or {},
        skip_invalid=skip_invalid,
        covariates=None if covariates is None else tuple(map(str, _several(covariates))),
        types=types or {},
        entry=NONE if entry is False else entry,
        competing_values=None if competing_values is None else _several(competing_values),
        competing_event=competing_event,
        competing_time=competing_time,
        composite=composite,
        event_names=tuple(map(str, _several(event_names))),
        visit_time=NONE if visit_time is False else visit_time,
        first_row=first_row,
        landmark=None if landmark is None else check_start(landmark, "landmark"),
        changes=changes if isinstance(changes, bool) else tuple(map(str, _several(changes))),
    )
    interpretation = interpret(table, roles, name)
    for caution in interpretation.cautions():
        warnings.warn(caution, stacklevel=2)
    return interpretation.cohort
