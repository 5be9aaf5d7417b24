"""What the macro in ``assets/evidence.html`` is filled in with."""

from typing import Any

from survband_app.files.export.intervals import intervals_image
from survband_app.files.export.templates import embedded
from survband_app.study.outlook import Findings


def evidence_sections(found: Findings) -> dict[str, Any]:
    parts = [(part, part.chart and embedded(intervals_image(part.chart))) for part in found.parts]
    return {"lines": found.lines, "parts": parts}
