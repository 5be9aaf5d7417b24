"""A calculator as one page, which asks for nothing and stores nothing."""

import base64
import hashlib
import re

from survband_app.files.characters import without_forbidden
from survband_app.files.export.templates import render
from survband_app.locations import ASSETS
from survband_app.study.calculator import CARE, Calculator
from survband_core.formula import SCRIPT_ID, as_json

_FOLDER = ASSETS / "calculator"
_IMPORT = re.compile(r'^import [^;]+ from "\./([\w.]+)";\n', re.M)


def calculator_html(calculator: Calculator) -> bytes:
    script, style = "\n".join(_modules("main.js", {}).values()), _read("page.css")
    policy = (
        f"default-src 'none'; script-src {_hash(script)}; style-src {_hash(style)}; img-src data:; "
        "base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'"
    )
    # A page may not hold these as they are, and the formula must stay the very same.
    text = as_json(calculator.formula)
    escapes = {ord(x): f"\\u{ord(x):04x}" for x in set(text) if not without_forbidden(x)}
    return render(
        "calculator/page.html",
        page=calculator.page,
        care=CARE,
        policy=policy,
        style=style,
        script=script,
        formula_id=SCRIPT_ID,
        formula=text.translate(escapes),
    ).encode()


def _modules(name: str, found: dict[str, str]) -> dict[str, str]:
    """Each after those that it imports. In the page they are one module, and need no imports."""
    source = _read(name)
    for needed in _IMPORT.findall(source):
        if needed not in found:
            _modules(needed, found)
    found[name] = f"// {name}\n{_IMPORT.sub('', source)}"
    return found


def _read(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
