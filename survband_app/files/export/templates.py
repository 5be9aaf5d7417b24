"""Fills in the templates in ``assets``."""

import base64
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, select_autoescape

from survband_app.files.characters import without_forbidden
from survband_app.locations import ASSETS

_TEMPLATES = Environment(
    loader=FileSystemLoader(ASSETS),
    autoescape=select_autoescape(["html"]),
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)


def embedded(svg: bytes) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"


def render(name: str, /, **values: object) -> str:
    """Values are escaped for HTML templates only."""
    return without_forbidden(_TEMPLATES.get_template(name).render(values))


def macros(name: str) -> Any:
    """A template's macros, as functions that return its text."""
    return _TEMPLATES.get_template(name).module
