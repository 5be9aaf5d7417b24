"""Bounds the memory that all visitors' finished work takes up.

Whatever a job made can be made again from its settings, to the last digit. So past the budget the
visitors who have been idle longest lose theirs, and pay only with a wait if they come back.
"""

import ctypes
import sys
import threading
from typing import Any, Protocol
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

_SAMPLE = 200


class Holder(Protocol):
    def release(self) -> bool:
        """Drop what can be made again, unless it is in use. Says whether it was dropped."""


class Budget:
    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._lock = threading.Lock()
        # In order of last use. A visitor who has left drops out.
        self._held: WeakKeyDictionary[Holder, int] = WeakKeyDictionary()

    def touch(self, holder: Holder) -> None:
        with self._lock:
            self._held[holder] = self._held.pop(holder, 0)

    def charge(self, holder: Holder, n_bytes: int) -> None:
        """Record what this holder has now, and make room for it at the others' expense."""
        with self._lock:
            self._held.pop(holder, None)
            others = list(self._held.items())
            self._held[holder] = n_bytes
            excess = n_bytes + sum(held for _, held in others) - self._most_bytes
            for other, held in others:
                if excess > 0 and held and other.release():
                    self._held[other] = 0
                    excess -= held
                    return_free_pages()


def return_free_pages() -> None:
    """glibc keeps what is freed for the thread that had it, out of other visitors' reach."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def bytes_held(root: object) -> int:
    """About how much is held in tables, containers and survband's own objects, each once."""
    seen: dict[int, object] = {}
    unvisited, total = [(root, 1.0)], 0.0
    while unvisited:
        item, weight = unvisited.pop()
        if id(item) not in seen:
            seen[id(item)] = item
            own, parts = _own_and_parts(item)
            total += weight * own
            # A long list of numbers or texts is judged by a sample.
            plain = len(parts) > _SAMPLE and isinstance(parts[0], str | float | int | None)
            step = len(parts) // _SAMPLE if plain else 1
            unvisited.extend((part, weight * step) for part in parts[::step])
    return round(total)


def _own_and_parts(item: object) -> tuple[int, Any]:
    if isinstance(item, pd.DataFrame):
        return 0, [column for _, column in item.items()]
    if isinstance(item, pd.Series | pd.Index):
        return item.nbytes, np.asarray(item) if item.dtype == object else ()
    if isinstance(item, np.ndarray):
        return item.nbytes, item.ravel() if item.dtype == object else ()
    if isinstance(item, list | tuple):
        return sys.getsizeof(item), item
    if isinstance(item, dict):
        return sys.getsizeof(item), list(item.values())
    if type(item).__module__.startswith("survband"):
        return sys.getsizeof(item), list(getattr(item, "__dict__", {}).values())
    return sys.getsizeof(item), ()
