"""Keeps users' text as text in Markdown and in charts."""

import html
import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, emoji, icons and arrows after it has removed the backslashes, so these
# need an invisible character inside them.
_FOUND_AFTER_PARSING = re.compile(
    r"(?<=:)(?=\S)|(?<=@)(?=\S)|(?<=www)(?=\.)|(?<=[-<>~])(?=[->=])", re.IGNORECASE
)
# The backslashes before what is harmless once brackets and colons are not themselves.
_NEEDLESS_IN_A_NAME = re.compile(r"\\(?=[(,%/])|(?<=[^\d\\])\\(?=[).])|(?<=[^\W_])\\(?=_[^\W_])")
_ZERO_WIDTH_SPACE = "\u200b"


def escape_markdown(text: object) -> str:
    """For any Streamlit label, message, caption or help text. Line breaks become spaces."""
    one_line = " ".join(str(text).split())
    broken_up = _FOUND_AFTER_PARSING.sub(_ZERO_WIDTH_SPACE, one_line)
    return _PUNCTUATION.sub(r"\\\g<0>", broken_up)


def escape_label(text: object) -> str:
    """For the name of a box, whose backslashes a screen reader would read out."""
    return _NEEDLESS_IN_A_NAME.sub("", escape_markdown(text))


def escape_plotly(text: object) -> str:
    """For a chart's titles, legend and hover text, which take HTML, $TeX$ and %{fields}."""
    # Streamlit swaps codes such as #000012 for its colours, wherever in a chart they stand.
    escaped = html.escape(str(text), quote=False).replace("#0", "&#35;0")
    return escaped.replace("$", "&#36;").replace("%{", "&#37;{")
