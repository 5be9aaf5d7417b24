"""R's objects with all their attributes. rdata parses them, and runs no R code.

Its own converter is not used: it drops the attributes of a vector that has no class, and with them
the variable's label, and it fails on some of the functions and models in a workspace.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import rdata
from rdata.parser import CharFlags, RObject, RObjectType

_NUMBERS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL)


@dataclass(frozen=True, eq=False)
class RValue:
    """One object. Only the parts that are asked for are converted."""

    parsed: RObject
    encoding: str

    def _child(self, parsed: RObject) -> "RValue":
        return RValue(parsed.referenced_object or parsed, self.encoding)

    def _text(self, char: RObject) -> str | None:
        if char.value is None:
            return None
        flags = char.info.gp
        # R itself reads what it calls Latin-1 as cp1252.
        own = "utf-8" if flags & CharFlags.UTF8 else "cp1252" if flags & CharFlags.LATIN1 else None
        try:
            return char.value.decode(own or self.encoding)
        except (UnicodeDecodeError, LookupError):
            return char.value.decode("cp1252", "replace")

    def _pairs(self, link: RObject | None) -> list[tuple[str, "RValue"]]:
        pairs = []
        while link is not None and link.info.type == RObjectType.LIST:
            name = self._text(self._child(link.tag).parsed.value) if link.tag else ""
            pairs.append((name or "", self._child(link.value[0])))
            link = link.value[1]
        return pairs

    @cached_property
    def attributes(self) -> dict[str, "RValue"]:
        return dict(self._pairs(self.parsed.attributes))

    @cached_property
    def items(self) -> list[tuple[str, "RValue"]]:
        """The names and members of a list or a workspace; nothing for any other object."""
        if self.parsed.info.type != RObjectType.VEC:
            return self._pairs(self.parsed)
        members = [self._child(member) for member in self.parsed.value]
        return list(zip(self.texts("names") or [""] * len(members), members, strict=True))

    @cached_property
    def vector(self) -> pa.Array | None:
        """Numbers, truth values or text, with NA as null; None for any other object."""
        kind, value = self.parsed.info.type, self.parsed.value
        if kind == RObjectType.STR:
            return pa.array([self._text(char) for char in value], pa.string())
        if kind not in _NUMBERS:
            return None
        data, mask = np.ma.getdata(value), np.ma.getmaskarray(value)
        if "integer64" in self.texts("class") and kind == RObjectType.REAL:
            # bit64 keeps an integer in the bits of a double, and the least of them for NA.
            data = data.view(np.int64)
            mask = data == np.iinfo(np.int64).min
        elif kind == RObjectType.REAL:
            mask = np.isnan(data)
        return pa.array(data, mask=mask)

    @property
    def strings(self) -> list[str]:
        found = [] if self.vector is None else self.vector.cast(pa.string()).to_pylist()
        return [text or "" for text in found]

    def texts(self, attribute: str) -> list[str]:
        return self.attributes[attribute].strings if attribute in self.attributes else []

    def text(self, attribute: str) -> str:
        return next(iter(self.texts(attribute)), "")


def _deferred_text(state: RObject) -> Any:
    """What as.character() made of some numbers. rdata does not keep their NAs."""
    numbers = state.value[0].value
    missing = np.ma.getmaskarray(numbers) | np.isnan(np.ma.getdata(numbers))
    state.value[0].value = np.where(missing, 0, np.ma.getdata(numbers))
    info, chars = rdata.parser.DEFAULT_ALTREP_MAP[b"deferred_string"](state)
    for position in np.flatnonzero(missing):
        chars[position].value = None
    return info, chars


def parse(data: bytes, encoding: str | None = None) -> RValue:
    known = rdata.parser.DEFAULT_ALTREP_MAP
    compact = {b"wrap_list": known[b"wrap_real"], **known, b"deferred_string": _deferred_text}
    parsed = rdata.parser.parse_data(data, altrep_constructor_dict=compact)
    return RValue(parsed.object, encoding or parsed.extra.encoding or "utf-8")
