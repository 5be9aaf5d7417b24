"""Reads JSON as a stream, and counts what it builds: a few kilobytes can unpack to gigabytes.

The limits leave room for the largest table that the reader takes, and for little more.
"""

import codecs
import sys
from collections.abc import Iterable, Iterator
from typing import IO, Any

import ijson

from survband_core.messages import Refusal
from survband_core.reading import file_sizes

MAX_JSON_BYTES = 2048 * file_sizes.MEGABYTE
MAX_LIST = file_sizes.MAX_ROWS
# Beside the cells: five lists with an entry a patient, and a thousand new patients.
MAX_VALUES = file_sizes.MAX_CELLS + 5 * file_sizes.MAX_ROWS + 2_500_000
MAX_PARTS = 200_000  # lists, objects and keys
MAX_TEXT_BYTES = 400 * file_sizes.MEGABYTE  # in memory, with each distinct text once
LONGEST_TEXT_BYTES = 4 * file_sizes.MEGABYTE
_DEEPEST = 32
_CHUNK_BYTES = 2**16
_ENTRY_BYTES = 48  # a text's place in the table of those seen

Event = tuple[str, Any]


class NotJson(Exception):
    pass


def too_large(what: str) -> Refusal:
    return Refusal(
        f"This study is too large: it holds {what}. Save one with fewer patients, fewer "
        "covariates or shorter labels."
    )


def check_file_size(n_bytes: int, unpacked: bool = False) -> None:
    limit = MAX_JSON_BYTES if unpacked else file_sizes.MAX_FILE_BYTES
    if n_bytes > limit:
        raise too_large(f"over {_megabytes(limit)}{' once unpacked' * unpacked}")


def check_texts(texts: Iterable[str]) -> None:
    """Refuse to write what :func:`read_json` would refuse to read."""
    distinct = set(texts)
    # JSON can take six bytes for a character. Some room is left for the keys.
    if 6 * max(map(len, distinct), default=0) > LONGEST_TEXT_BYTES:
        raise _long_text()
    if sum(map(_room_for, distinct)) > MAX_TEXT_BYTES - LONGEST_TEXT_BYTES:
        raise _much_text()


def read_json(file: IO[bytes]) -> Any:
    """Equal texts become one object, so a category that is spelt out in every row costs little."""
    builder = _Builder(file)
    try:
        whole = builder.items(depth=0)
    except (ijson.JSONError, UnicodeError):
        raise NotJson from None
    if len(whole) != 1:
        raise NotJson
    return whole[0]


class _Builder:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._texts: dict[str, str] = {}
        self._n_values = self._n_parts = self._text_bytes = 0
        self._events = (event for batch in self._batches() for event in batch)

    def items(self, depth: int) -> list[Any]:
        """Those of the list or object that has just begun. An object's keys are among them."""
        if depth > _DEEPEST:
            raise NotJson
        found: list[Any] = []
        for kind, value in self._events:
            if kind == "number" or kind == "null" or kind == "boolean":
                pass
            elif kind == "string":
                value = self._texts.get(value) or self._new_text(value)
            elif kind == "end_array" or kind == "end_map":
                break
            else:
                value = self._part(kind, value, depth)
            found.append(value)
            if len(found) > MAX_LIST:
                raise too_large(f"a list of over {MAX_LIST:,} values")
        return found

    def _part(self, kind: str, key: Any, depth: int) -> Any:
        self._n_parts += 1
        if self._n_parts > MAX_PARTS:
            raise too_large(f"over {MAX_PARTS:,} lists and keys")
        if kind == "map_key":
            return self._new_text(key)
        inner = self.items(depth + 1)
        return inner if kind == "start_array" else dict(zip(inner[::2], inner[1::2], strict=True))

    def _new_text(self, text: str) -> str:
        if text not in self._texts:
            self._texts[text] = text
            self._text_bytes += _room_for(text)
            if self._text_bytes > MAX_TEXT_BYTES:
                raise _much_text()
        return self._texts[text]

    def _batches(self) -> Iterator[list[Event]]:
        batch = ijson.sendable_list()
        parser = ijson.basic_parse_coro(batch, use_float=True)
        unanswered = 0  # bytes that the parser has taken since it last found something
        chunk = self._file.read(_CHUNK_BYTES).removeprefix(codecs.BOM_UTF8)
        while chunk:
            parser.send(chunk)
            unanswered = 0 if batch else unanswered + len(chunk)
            self._n_values += len(batch)
            if unanswered > LONGEST_TEXT_BYTES:
                raise _long_text()
            if self._n_values > MAX_VALUES:
                raise too_large(f"over {MAX_VALUES:,} values")
            yield batch
            batch.clear()
            # The parser goes through an unfinished text from its start each time that it is fed.
            chunk = self._file.read(max(_CHUNK_BYTES, unanswered))
        parser.close()
        yield batch


def _room_for(text: str) -> int:
    return sys.getsizeof(text) + _ENTRY_BYTES


def _long_text() -> Refusal:
    return too_large(f"a text of over {_megabytes(LONGEST_TEXT_BYTES)}")


def _much_text() -> Refusal:
    return too_large(f"over {_megabytes(MAX_TEXT_BYTES)} of different texts")


def _megabytes(n_bytes: int) -> str:
    return f"{n_bytes // file_sizes.MEGABYTE:,} MB"
