"""Collects the library's warnings for the visitor whose work raised them.

``warnings.catch_warnings`` acts on every thread, so it could hand one visitor a warning that quotes
another's data.
"""

import contextlib
import threading
import warnings
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)
_installing = threading.Lock()


class _Router:
    """Stands in for ``warnings.showwarning``, and passes on what this thread is not collecting."""

    def __init__(self) -> None:
        self._show = warnings.showwarning

    def __call__(self, message: Warning | str, category: type[Warning], *rest: Any) -> None:
        messages = _collected.get()
        if messages is None or category is not UserWarning:
            self._show(message, category, *rest)
        elif str(message) not in messages:
            messages.append(str(message))


@contextlib.contextmanager
def collected_cautions() -> Iterator[list[str]]:
    """A list that fills with the text of each ``UserWarning`` that this thread raises."""
    with _installing:
        if not isinstance(warnings.showwarning, _Router):
            warnings.showwarning = _Router()  # type: ignore[assignment]
        # By default Python shows a warning once, so only the first visitor would see it.
        warnings.simplefilter("always", UserWarning)
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)
