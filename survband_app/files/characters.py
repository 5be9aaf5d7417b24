"""Characters that XML and HTML forbid, and that stop other programs reading a table."""

import re

_FORBIDDEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def without_forbidden(text: str) -> str:
    return _FORBIDDEN.sub("", text)
