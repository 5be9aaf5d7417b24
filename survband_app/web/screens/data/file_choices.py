"""The file that a visitor is working on, and their choices so far. Nothing here draws."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from survband_core.messages import Refusal
from survband_core.reading import (
    Interpretation,
    Patients,
    Roles,
    Table,
    add_covariates,
    read_patients,
    read_table,
    review_columns,
    suggest_roles,
)


@dataclass(frozen=True)
class Upload:
    """A file, and the arguments of ``read_table`` with which to read it."""

    name: str
    data: bytes
    spelling: dict[str, Any] = field(default_factory=dict)


@dataclass
class FileChoices:
    """``roles`` and ``ticks`` hold only what the visitor chose; the rest follows the suggestions.

    ``number`` tells one file's widgets from another's.
    """

    upload: Upload
    table: Table
    number: int
    roles: Roles = field(default_factory=Roles)
    ticks: dict[str, bool] = field(default_factory=dict)
    types: dict[str, str] = field(default_factory=dict)
    by_dates: bool = False
    _review: tuple[Patients, dict[str, str | None]] | None = None
    _interpretation: Interpretation | None = None

    def choose(self, **roles: Any) -> None:
        self.roles = replace(self.roles, **roles)
        self._review = self._interpretation = None

    def tick(self, name: str, use: bool) -> None:
        self.ticks[name], self._interpretation = use, None

    def set_type(self, name: str, kind: str) -> None:
        self.types[name], self._interpretation = kind, None

    def review(self) -> tuple[Patients, dict[str, str | None]]:
        """The subjects, and the reason if any to leave out each other column."""
        if self._review is None:
            patients = read_patients(self.table, self.roles)
            self._review = patients, review_columns(patients)
        return self._review

    def is_ticked(self, name: str) -> bool:
        patients, reasons = self.review()
        return self.ticks.get(name, reasons[name] is None) and patients.table[name].distinct > 0

    def interpretation(self) -> Interpretation:
        """The same object until a choice changes, so that a forest is not grown again in vain."""
        if self._interpretation is None:
            patients, reasons = self.review()
            ticked = tuple(filter(self.is_ticked, reasons))
            roles = replace(self.roles, covariates=ticked, types=self.types)
            self._interpretation = add_covariates(
                self.table, patients, reasons, roles, self.upload.name
            )
        return self._interpretation

    def inherit(self, earlier: "FileChoices") -> None:
        """Take over the choices made for another version of the file, as far as they apply."""
        columns = self.table.columns
        self.ticks = {name: use for name, use in earlier.ticks.items() if name in columns}
        self.types = {name: kind for name, kind in earlier.types.items() if name in columns}
        with suppress(Refusal):
            suggest_roles(self.table, earlier.roles)
            self.roles, self.by_dates = earlier.roles, earlier.by_dates


@dataclass
class Uploads:
    """The last file that could be read, and the last that could not, if that came after it."""

    choices: FileChoices | None = None
    failure: tuple[Upload, Refusal] | None = None

    def receive(self, name: str, data: bytes) -> None:
        """Open a new file. One of the same name is taken for a corrected copy of the last."""
        spelling = {}
        if self.choices and self.choices.upload.name == name:
            spelling = self.choices.upload.spelling
        self.open(Upload(name, data, spelling))
        if self.failure and spelling:
            self.open(Upload(name, data))

    def respell(self, upload: Upload, **spelling: Any) -> None:
        self.open(replace(upload, spelling={**upload.spelling, **spelling}))

    def open(self, upload: Upload) -> None:
        try:
            table = read_table(upload.data, **upload.spelling)
        except Refusal as refusal:
            # Without its traceback, the error does not keep the reader's working copies alive.
            self.failure = upload, refusal.with_traceback(None)
            return
        earlier = self.choices
        self.choices = FileChoices(upload, table, earlier.number + 1 if earlier else 0)
        self.failure = None
        if earlier and (earlier.upload.name, earlier.table.sheet) == (upload.name, table.sheet):
            self.choices.inherit(earlier)
