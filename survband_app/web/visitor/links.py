"""Keeps a page's settings in its address, so that a link shows everyone the same picture.

Streamlit can bind a widget to the address, but it drops a value that it cannot use without a word,
and a class would then look at different pictures without knowing.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode, urlsplit

import streamlit as st

from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor.state import bound, just_loaded, kept

_LONGEST_QUOTE = 40
_MOST_UNKNOWN = 5
_THIS_MACHINE = ("127.0.0.1", "localhost", "::1")


@dataclass(frozen=True)
class Setting:
    """``name`` and ``default`` are public: links that people have saved depend on both."""

    name: str
    default: Any
    allowed: Sequence[Any]

    def read(self, texts: Sequence[str]) -> Any:
        """The value that a link gives, or a ``ValueError`` that says what is wrong with it."""
        if len(set(texts)) > 1:
            raise ValueError(f"The link gives {self.name} more than once")
        text = texts[0]
        if isinstance(self.allowed, range):
            if text.isdecimal() and len(text) < _LONGEST_QUOTE and int(text) in self.allowed:
                return int(text)
            rule = f"a whole number from {self.allowed[0]} to {self.allowed[-1]}"
        else:
            options = {str(option): option for option in self.allowed}
            if text in options:
                return options[text]
            rule = f"one of {', '.join(options)}"
        raise ValueError(f"The link gives {self.name} as {_quoted(text)}, but it must be {rule}")


@dataclass
class _Memory:
    values: dict[str, Any] = field(default_factory=dict)
    complaints: list[str] = field(default_factory=list)
    written: dict[str, list[str]] = field(default_factory=dict)
    touched: bool = False


class Link:
    """One run's view of a page's settings: :meth:`value` for each, and then :meth:`publish`."""

    def __init__(self, page: str) -> None:
        self._page = page
        self._memory = memory = kept(f"{page} link", _Memory)
        self._settings: dict[str, Setting] = {}
        asked = {name: st.query_params.get_all(name) for name in st.query_params}
        # The menu also gives a bare address, but only a link means the defaults by it. A click may
        # come with an address that the browser has not yet brought up to date.
        is_link = (just_loaded() or asked) and asked != memory.written and not memory.touched
        self._asked = asked if is_link else {}
        if is_link:
            memory.values, memory.complaints = {}, []
        memory.touched = False

    def value(self, setting: Setting) -> Any:
        values = self._memory.values
        self._settings[setting.name] = setting
        if texts := self._asked.pop(setting.name, None):
            try:
                values[setting.name] = setting.read(texts)
            except ValueError as error:
                shown = "the default" if setting.default is None else setting.default
                self._memory.complaints.append(f"{error}, so {shown} is used instead.")
        value = values.get(setting.name)
        return value if value is not None and value in setting.allowed else setting.default

    def widget(
        self, setting: Setting, resets: Collection[str] = (), place: str = ""
    ) -> dict[str, Any]:
        """The arguments that tie a widget to a setting. A change also forgets ``resets``.

        A setting with a second widget needs a ``place`` to tell them apart.
        """

        def store(value: Any) -> None:
            self.change(dict.fromkeys(resets) | {setting.name: value})

        return bound(f"{self._page}_{setting.name}{place}", self.value(setting), store)

    def number(self, label: str, setting: Setting, **options: Any) -> Any:
        low, high = setting.allowed[0], setting.allowed[-1]
        # A box may be left empty only if Streamlit is told that it starts so.
        empty: dict[str, Any] = {"value": None} if setting.default is None else {}
        return st.number_input(label, low, high, **empty, **options, **self.widget(setting))

    def change(self, values: dict[str, Any] | None = None) -> None:
        """For every button's ``on_click``, whether it changes a setting or not."""
        self._memory.values.update(values or {})
        self._memory.touched, self._memory.complaints = True, []

    def publish(self, private: Collection[str] = ()) -> str:
        """Say what was wrong with the link, rewrite the address, and return it whole."""
        memory = self._memory
        if self._asked:
            unknown = ", ".join(map(_quoted, list(self._asked)[:_MOST_UNKNOWN]))
            memory.complaints.append(
                f"The link gives {unknown}, which this page ignores: "
                f"its settings are {', '.join(self._settings)}."
            )
            self._asked = {}
        if memory.complaints:
            advice = "You may not see what the sender saw. Use the controls, or ask for it again."
            lines = [*map(escape_markdown, memory.complaints), advice]
            st.warning("\n\n".join(lines), icon=":material/link_off:")
        query = {
            name: str(value)
            for name, setting in list(self._settings.items())
            if name not in private and (value := self.value(setting)) != setting.default
        }
        memory.written = {name: [text] for name, text in query.items()}
        if {name: st.query_params.get_all(name) for name in st.query_params} != memory.written:
            st.query_params.from_dict(query)
        return f"{st.context.url or ''}{'?' if query else ''}{urlencode(query)}"


def share_button(address: str, note: str) -> None:
    with st.popover("Link", icon=":material/link:"):
        st.code(address, language=None, wrap_lines=True)
        st.caption(note)
        if urlsplit(address).hostname in _THIS_MACHINE:
            st.caption(
                "This address works only on this computer. For a class, start survband with "
                "`--samples-only --host 0.0.0.0`, and open it by this computer's network address."
            )


def _quoted(text: str) -> str:
    return f'"{text[:_LONGEST_QUOTE]}{"…" if len(text) > _LONGEST_QUOTE else ""}"'
