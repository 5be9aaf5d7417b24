"""The file that a visitor is working on, and their choices so far. Nothing here draws."""

import io
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from inspect import signature
from typing import Any

from survband_core.cohort import Cohort
from survband_core.messages import Question, Refusal
from survband_core.reading import (
    FOR_LANDMARKS,
    NONE,
    Interpretation,
    Patients,
    Roles,
    Table,
    add_covariates,
    read_patients,
    read_table,
    read_tables,
    review_columns,
    suggest_roles,
)

_JOINING = frozenset(signature(read_tables).parameters) - {"data", "spelling"}
_SPELLING = frozenset(signature(read_table).parameters) | _JOINING - {"label"}


@dataclass(frozen=True)
class Upload:
    """A file, the arguments of ``read_tables`` with which to read it, and any file to join."""

    name: str
    data: bytes
    spelling: dict[str, Any] = field(default_factory=dict)
    second: "Upload | None" = None

    def table(self) -> Table:
        join = None
        if self.second:
            join = io.BytesIO(self.second.data)
            join.name = self.second.name
        return read_tables(self.data, join, **self.spelling)


@dataclass
class FileChoices:
    """``roles`` and ``ticks`` hold only what the visitor chose; the rest follows the suggestions.

    ``number`` tells one file's widgets from another's. ``needs_form`` says that a fault had no
    button, so the form is open, and stays so once it is mended. ``in_use`` is the cohort that the
    other pages were given.
    """

    upload: Upload
    table: Table
    number: int
    roles: Roles = field(default_factory=Roles)
    ticks: dict[str, bool] = field(default_factory=dict)
    types: dict[str, str] = field(default_factory=dict)
    by_dates: bool = False
    event_names: dict[str, str] = field(default_factory=dict)
    needs_form: bool = False
    redrawn: int = 0
    in_use: Cohort | None = None
    _review: tuple[Patients, dict[str, str | None]] | None = None
    _interpretation: Interpretation | None = None
    _named: Interpretation | None = None

    def choose(self, **roles: Any) -> None:
        self.roles = replace(self.roles, **roles)
        self._review = self._interpretation = None

    def tick(self, name: str, use: bool) -> None:
        self.ticks[name], self._interpretation = use, None

    def leave_out(self, name: str) -> None:
        """From outside the table of covariates, which must then be drawn afresh."""
        self.tick(name, False)
        self.redrawn += 1

    def set_type(self, name: str, kind: str) -> None:
        self.types[name], self._interpretation = kind, None

    def name_event(self, suggested: str, text: str) -> None:
        """A name is kept by the one that it replaces, so it never passes to another event."""
        self.event_names[suggested], self._named = " ".join(text.split()), None

    def take(self, options: Mapping[str, Any]) -> None:
        """Several choices at once, dropping earlier ones that they contradict."""
        if "event" in options and not self.roles.competing_event:
            self.choose(competing_values=None, composite=False)
        known = self.settled_roles() if options.get("entry") else None
        if known and options["entry"] == known.start:
            self.by_dates = False
            self.choose(time=known.time, start=NONE)
        self.choose(**{k: tuple(v) if isinstance(v, list) else v for k, v in options.items()})

    def settled_roles(self) -> Roles | None:
        """With all that the reader filled in, if the patients can be read."""
        with suppress(Refusal):
            return self.review()[0].roles
        return None

    def answer(self, option: str, value: Any) -> None:
        """Take an answer as a ``Question`` offers it, which is as ``read_cohort`` would."""
        if option == "types":
            for name, kind in value.items():
                self.set_type(name, kind)
        elif option == "covariates":
            for name in self.review()[1]:
                self.tick(name, name in value)
        elif option == "keep":
            self.choose(keep={**self.roles.keep, **value})
        elif isinstance(value, list):
            self.choose(**{option: tuple(value)})
        else:
            no_column = value is False and getattr(Roles(), option) is None
            self.choose(**{option: NONE if no_column else value})

    def review(self) -> tuple[Patients, dict[str, str | None]]:
        """The subjects, and the reason if any to leave out each other column."""
        if self._review is None:
            patients = read_patients(self.table, self.roles)
            self._review = patients, review_columns(patients)
        return self._review

    def is_ticked(self, name: str) -> bool:
        patients, reasons = self.review()
        if reasons[name] in FOR_LANDMARKS:
            return self.ticks.get(name, True)
        return self.ticks.get(name, reasons[name] is None) and patients.table[name].distinct > 0

    def suggested_names(self) -> tuple[str, ...]:
        """Of the event, and of those that compete with it."""
        cohort = self._as_suggested().cohort
        return cohort.causes or (cohort.event_name or "",)

    def typed_names(self) -> list[str]:
        return [self.event_names.get(name, name) for name in self.suggested_names()]

    def causes(self) -> tuple[str, ...] | None:
        """None if two have been given one name."""
        pairs = zip(self.typed_names(), self._as_suggested().cohort.causes, strict=False)
        causes = tuple(typed or suggested for typed, suggested in pairs)
        return causes if len({name.casefold() for name in causes}) == len(causes) else None

    def interpretation(self) -> Interpretation:
        """The same object until a choice changes, so that a forest is not grown again in vain."""
        found = self._as_suggested()
        if self._named is None:
            causes = self.causes() or found.cohort.causes
            name = (causes or self.typed_names())[0] or None
            self._named = replace(
                found, cohort=replace(found.cohort, event_name=name, causes=causes)
            )
        return self._named

    def _as_suggested(self) -> Interpretation:
        if self._interpretation is None:
            patients, reasons = self.review()
            ticked = tuple(filter(self.is_ticked, reasons))
            roles = replace(self.roles, covariates=ticked, types=self.types)
            found = add_covariates(self.table, patients, reasons, roles, self._data_name)
            self._interpretation, self._named = found, None
        return self._interpretation

    def catch_up(self, now: Cohort) -> None:
        """Take over a unit or a name that another page gave to the data in use."""
        before = self.in_use
        if before is None or now is before or now.y is not before.y:
            return
        self.in_use = now
        with suppress(Refusal):
            is_in_step = self.interpretation().cohort is before
            if now.time_unit != before.time_unit:
                self.choose(time_unit=now.time_unit)
            if is_in_step:
                names = now.causes or (now.event_name or "",)
                self.event_names |= zip(self.suggested_names(), names, strict=True)
                self._named = replace(self._as_suggested(), cohort=now)

    @property
    def _data_name(self) -> str:
        """Each sheet has its own patients, so what is entered for one must not pass to another."""
        sheet = f" ({self.table.sheet})" if len(self.table.sheets) > 1 else ""
        return self.upload.name + sheet

    def note_need(self) -> None:
        """Call when a refusal can be met only in the details."""
        self.needs_form = True

    def inherit(self, earlier: "FileChoices") -> None:
        """Take over the choices made for another version of the file, as far as they apply."""
        columns = self.table.columns
        self.ticks = {name: use for name, use in earlier.ticks.items() if name in columns}
        self.types = {name: kind for name, kind in earlier.types.items() if name in columns}
        with suppress(Refusal):
            suggest_roles(self.table, earlier.roles)
            self.roles, self.by_dates = earlier.roles, earlier.by_dates
            self.event_names = earlier.event_names


@dataclass
class Uploads:
    """The last file that could be read, and the last that could not, if that came after it."""

    choices: FileChoices | None = None
    failure: tuple[Upload, Refusal] | None = None
    opened: int = 0

    @property
    def is_asking(self) -> bool:
        """Whether a file cannot even be laid out until a question is answered."""
        return self.failure is not None and isinstance(self.failure[1], Question)

    @property
    def has_answers(self) -> bool:
        own = self.choices
        return own is not None and any(
            (own.roles != Roles(), own.ticks, own.types, own.upload.spelling, own.upload.second)
        )

    def answer(self, upload: Upload, option: str, value: Any) -> None:
        if option == "missing":
            more = value if isinstance(value, list | tuple) else [value]
            value = [*upload.spelling.get("missing", ()), *map(str, more)]
        # While no table can be laid out, a question about the label is the join's.
        if option in _SPELLING or (option == "label" and self.is_asking):
            self.respell(upload, **{option: value})
        elif self.choices:
            self.choices.answer(option, value)

    def dismiss(self) -> None:
        self.failure = None

    def go_back_to(self, choices: FileChoices) -> None:
        self.choices, self.failure = choices, None

    def start_again(self) -> None:
        """Forget every choice that was made for the file."""
        if self.choices:
            upload, self.choices = self.choices.upload, None
            self.open(Upload(upload.name, upload.data))

    def receive(self, name: str, data: bytes) -> None:
        """Open a new file. One of the same name is taken for a corrected copy of the last."""
        upload = plain = Upload(name, data)
        if self.choices and self.choices.upload.name == name:
            upload = replace(self.choices.upload, data=data)
        self.open(upload)
        if self.failure and upload != plain:
            self.open(plain)

    def join(self, second: Upload | None = None, sheet: str | None = None) -> None:
        """With another file, or a sheet of this one; or with neither, undo a join."""
        if self.choices:
            upload = self.choices.upload
            spelling = {k: v for k, v in upload.spelling.items() if k not in _JOINING}
            if second or sheet:
                spelling |= {"join_sheet": sheet, "label": self.choices.roles.label or None}
            self.open(replace(upload, spelling=spelling, second=second))

    def respell(self, upload: Upload, **spelling: Any) -> None:
        self.open(replace(upload, spelling={**upload.spelling, **spelling}))

    def open(self, upload: Upload) -> None:
        try:
            table = upload.table()
        except Refusal as refusal:
            # Without its traceback, the error does not keep the reader's working copies alive.
            self.failure = upload, refusal.with_traceback(None)
            return
        earlier = self.choices
        self.choices = FileChoices(upload, table, self.opened)
        self.opened += 1
        self.failure = None
        if earlier and (earlier.upload.name, earlier.table.sheet) == (upload.name, table.sheet):
            self.choices.inherit(earlier)
