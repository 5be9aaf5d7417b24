"""Bounds the memory that all visitors' finished work takes up.

Whatever a job made can be made again from its settings, to the last digit. So past the budget the
visitors who have been idle longest lose theirs, and pay only with a wait if they come back.
"""

import ctypes
import sys
import threading
from typing import Protocol
from weakref import WeakKeyDictionary

import numpy as np

BUDGET_BYTES = 2**30


class Holder(Protocol):
    def release(self) -> bool:
        """Drop what can be made again, unless it is in use. Says whether it was dropped."""


class Budget:
    def __init__(self, most_bytes: int = BUDGET_BYTES) -> None:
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
                    _return_free_pages()


def _return_free_pages() -> None:
    """glibc keeps what is freed for the thread that had it, out of other visitors' reach."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def array_bytes(root: object) -> int:
    """The size of the NumPy arrays in containers and in survband's own objects, each once."""
    seen: dict[int, object] = {}
    unvisited, total = [root], 0
    while unvisited:
        item = unvisited.pop()
        if id(item) in seen:
            continue
        seen[id(item)] = item
        if isinstance(item, np.ndarray):
            total += item.nbytes
        elif isinstance(item, list | tuple):
            unvisited.extend(item)
        elif isinstance(item, dict):
            unvisited.extend(item.values())
        elif type(item).__module__.startswith("survband"):
            unvisited.extend(getattr(item, "__dict__", {}).values())
    return total
