"""A column of a table, once its gaps, numbers, dates or levels have been recognised."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from survband_core.messages import Question
from survband_core.reading.formats import Declared, key, number_text

Kind = Literal["number", "date", "text"]


@dataclass(frozen=True, eq=False)
class Column:
    """One column, as written and as understood.

    Attributes
    ----------
    cells : pyarrow.Array
        The tidied text, or the value's label; null in a gap.
    numbers : numpy.ndarray
        Each cell as a number, whatever the kind; NaN if it is none. A labelled value has its code.
    dates : numpy.ndarray or None
        For a column of dates, each cell as one.
    order : tuple of str
        The levels from first to last, if the file declares them ordered.
    bounds : numpy.ndarray or None
        The number in each cell such as "<0.1", if there are any.
    doubt : Question or None
        What must be asked before the numbers or dates can be trusted. It is raised only if the
        column is used, so that a stray column of dates holds nobody up.
    unit : str or None
        For a stored duration, the unit of ``numbers``: hours, days, weeks, months or years.
    declared : {"category", "time", "event", "entry"} or None
        What the file says the column is: categories, or a part of a survival object.
    errors : numpy.ndarray or None
        Which gaps held a spreadsheet's error, such as #VALUE!, if any did.
    error_texts : tuple of str
        Those errors as they are spelled. One that the user lists as missing is a plain gap.
    merged : numpy.ndarray or None
        Which cells are merged with the one above, and so were given its value, if any are.
    """

    name: str
    kind: Kind
    cells: pa.Array
    numbers: np.ndarray
    dates: np.ndarray | None = None
    description: str = ""
    order: tuple[str, ...] = field(default=())
    bounds: np.ndarray | None = None
    doubt: Question | None = None
    unit: str | None = None
    declared: Declared | None = None
    errors: np.ndarray | None = None
    error_texts: tuple[str, ...] = ()
    merged: np.ndarray | None = None

    @cached_property
    def present(self) -> np.ndarray:
        return self.cells.is_valid().to_numpy(False)

    @property
    def unreadable(self) -> np.ndarray:
        """The cells that hold something, but not a number or a date as the others do."""
        gaps = np.isnan(self.numbers) if self.dates is None else np.isnat(self.dates)
        return self.present & gaps

    @property
    def measured(self) -> np.ndarray:
        """``numbers``, with each cell such as "<0.1" at its limit."""
        if self.bounds is None:
            return self.numbers
        return np.where(np.isnan(self.numbers), self.bounds, self.numbers)

    @cached_property
    def codes(self) -> np.ndarray:
        """A number for each distinct value, the same for equal values; -1 in a gap."""
        if self.kind == "text":
            return self.levels.codes
        return pd.factorize(self.numbers if self.dates is None else self.dates)[0]

    @cached_property
    def distinct(self) -> int:
        return int(self.codes.max(initial=-1)) + 1

    @cached_property
    def levels(self) -> pd.Categorical:
        """The column as categories, with other spellings of a level brought together.

        Unordered levels are sorted, so that they do not depend on the format or the order of rows.
        """
        encoded = self.cells.dictionary_encode()
        positions = encoded.indices.fill_null(len(encoded.dictionary)).to_numpy()
        spellings = encoded.dictionary.to_pylist()
        if self.kind == "number":
            numbers = np.empty(len(spellings) + 1)
            numbers[positions] = self.numbers
            spellings = [
                text if np.isnan(number) else number_text(number)
                for text, number in zip(spellings, numbers, strict=False)
            ]
        keys = _level_keys(spellings)
        counts = np.bincount(positions, minlength=len(spellings))[: len(spellings)]
        # The commonest spelling names the level.
        names = {keys[i]: spellings[i] for i in np.argsort(counts, kind="stable")}
        rank = {key(level): position for position, level in enumerate(self.order)}
        ranked = sorted(names, key=lambda level: (rank.get(level, len(rank)), _natural(level)))
        code = {level: position for position, level in enumerate(ranked)}
        codes = np.array([*(code[level] for level in keys), -1])[positions]
        dtype = pd.CategoricalDtype([names[level] for level in ranked], ordered=bool(self.order))
        return pd.Categorical.from_codes(codes, dtype=dtype)

    def counts(self) -> dict[str, int]:
        """How often each level occurs."""
        return dict(self._counts)

    @cached_property
    def _counts(self) -> dict[str, int]:
        names, codes = self.levels.categories.tolist(), self.levels.codes
        counts = np.bincount(codes[codes >= 0], minlength=len(names))
        return dict(zip(names, counts.tolist(), strict=True))

    def holds(self, levels: Collection[str]) -> np.ndarray:
        """Which rows have one of these levels."""
        return np.array([*(name in levels for name in self._counts), False])[self.levels.codes]

    def find_level(self, value: object) -> str | None:
        """The level that a user means by a label in any case, or by a number or a code."""
        levels = list(self.levels.categories)
        if str(value) in levels:
            return str(value)
        for level in levels:
            if key(level) == key(value):
                return level
        try:
            number = float(str(int(value) if isinstance(value, bool | np.bool_) else value))
        except ValueError:
            return None
        rows = np.flatnonzero(self.numbers == number)
        if len(rows):
            return self.levels[rows[0]]
        # cBioPortal writes code and label together, as in "1:DECEASED"; R's TRUE is 1.
        forms = {1: "true", 0: "false"}
        for level in levels:
            if level.startswith(f"{number_text(number)}:") or key(level) == forms.get(number):  # type: ignore[call-overload]
                return level
        return None

    def examples(self, where: np.ndarray) -> list[str]:
        """What the chosen cells hold, commonest first."""
        found = Counter(pc.drop_null(self.cells.filter(where)).to_pylist())
        return [text for text, _ in found.most_common()]

    def take(self, rows: np.ndarray) -> "Column":
        """The cells at these positions, with a gap for -1."""
        gaps = rows < 0

        def taken(values: np.ndarray | None, gap: object) -> np.ndarray | None:
            return None if values is None else np.where(gaps, gap, values[rows])  # type: ignore[call-overload]

        return replace(
            self,
            cells=self.cells.take(pa.array(rows, mask=gaps)),
            numbers=np.where(gaps, np.nan, self.numbers[rows]),
            dates=taken(self.dates, np.datetime64("NaT", "s")),
            bounds=taken(self.bounds, np.nan),
            errors=taken(self.errors, False),
            merged=taken(self.merged, False),
        )


def _level_keys(spellings: list[str]) -> list[str]:
    # In genotypes (AA, Aa, aa) the case is the meaning.
    if any(
        re.fullmatch(r"([A-Z])[a-z]", text) and text[0].lower() == text[1] for text in spellings
    ):
        return [text if len(text) == 2 else key(text) for text in spellings]
    return [key(text) for text in spellings]


def _natural(level: str) -> list[tuple[int, str]]:
    """Sort "T2" before "T10"."""
    parts = re.split(r"([0-9]+)", level)
    return [(len(part) if index % 2 else 0, part) for index, part in enumerate(parts)]
