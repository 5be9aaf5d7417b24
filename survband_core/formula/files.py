"""A formula as JSON, alone or inside a calculator's page. Reading it runs nothing."""

import json
from collections.abc import Callable
from dataclasses import asdict
from functools import cache
from html.parser import HTMLParser

from survband_core.formula.parts import FORMAT, VERSION, Parts
from survband_core.messages import Refusal

SCRIPT_ID = "survband-formula"
LARGEST_FILE = 5_000_000  # bytes
_AGAIN = "Ask its author for a fresh copy."


def to_text(parts: Parts) -> str:
    """With no "<" in it, so that it can stand in a page's script element."""
    text = json.dumps(asdict(parts), ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return text.replace("<", "\\u003c")


@cache
def _validator() -> Callable[[str], Parts]:
    from pydantic import TypeAdapter

    return TypeAdapter(Parts).validate_json


def from_bytes(data: bytes) -> Parts:
    from pydantic import ValidationError

    if len(data) > LARGEST_FILE:
        raise Refusal(
            f"This file is over {LARGEST_FILE // 10**6} MB, and no formula is so large. Choose "
            "the formula's .json file, or the calculator's .html page."
        )
    text = data.decode(json.detect_encoding(data), errors="replace").strip()
    if text.startswith("<"):
        text = _Page.script_of(text)
    _check_kind(text)
    try:
        return _validator()(text)
    except ValidationError as error:
        first = error.errors(include_input=False)[0]
        where = ".".join(map(str, first["loc"]))
        what = first["msg"].removeprefix("Value error, ")
        raise Refusal(
            f"This formula is damaged{f' at {where}' * bool(where)}: "
            f"{what[0].lower()}{what[1:]}. {_AGAIN}"
        ) from None


def _check_kind(text: str) -> None:
    try:
        found = json.loads(text)
    except (ValueError, RecursionError):
        if FORMAT in text[:200]:
            raise Refusal(
                f"This formula is damaged: it is cut short or altered. {_AGAIN}"
            ) from None
        found = None
    if not isinstance(found, dict) or found.get("format") != FORMAT:
        raise Refusal(
            "This is not a survband formula. Choose the formula's .json file, or the "
            "calculator's .html page."
        )
    version = found.get("version")
    if type(version) is not int or version < 1:
        raise Refusal(f"This formula is damaged: it has no version. {_AGAIN}")
    if version > VERSION:
        raise Refusal(
            f"This formula has format version {version}, and this survband reads up to "
            f"{VERSION}. Update survband."
        )


class _Page(HTMLParser):
    inside, found = False, ""

    @classmethod
    def script_of(cls, text: str) -> str:
        page = cls()
        try:
            page.feed(text)
        except AssertionError:  # which is how the parser refuses a marked section
            page.found = ""
        if not page.found.strip():
            raise Refusal(
                "This page holds no survband formula, or is cut short. Choose the calculator's "
                "page as its author made it."
            )
        return page.found

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.inside = tag == "script" and ("id", SCRIPT_ID) in attrs and not self.found

    def handle_endtag(self, tag: str) -> None:
        self.inside = False

    def handle_data(self, data: str) -> None:
        self.found += data * self.inside
