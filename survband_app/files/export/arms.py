"""The report's section on a treatment, for each patient as the Patient page has it."""

from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from survband_app.files.export.drawing import draw_image, frame, key, printable, ribbon
from survband_app.files.export.evidence import evidence_sections
from survband_app.files.export.templates import embedded
from survband_app.study import Study, geometry, treatment_sheets
from survband_app.study.outlook import Findings, Sheet, curves, gains, tables, words
from survband_app.study.wording import patient_name, standing_cautions, time_title

_INCHES = (7.0, 3.2)


def treatment_section(study: Study) -> dict[str, Any] | None:
    """For ``report_arms.html``. None if no treatment is named."""
    sheets = treatment_sheets(study)
    if not sheets:
        return None
    answered = next((sheet for sheet in sheets if sheet.arms), sheets[0])
    found = answered.findings
    return {
        "patients": [_patient(sheet) for sheet in sheets],
        "notes": [*gains.caveats(answered), gains.method(answered)],
        "evidence": evidence_sections(found) if isinstance(found, Findings) else None,
    }


def _patient(sheet: Sheet) -> dict[str, Any]:
    said_above, label = standing_cautions(sheet.cohort), sheet.consultation.patient.label
    found = {
        "title": patient_name(label) if label else words.EVERYONE,
        "headline": "".join(words.headline(sheet)),
        "lines": [*words.stops(sheet), *gains.details(sheet)],
        "warnings": [line for line in words.warnings(sheet) if line not in said_above],
        "chart": None,
    }
    if sheet.arms and curves.bands(sheet):
        chart = embedded(draw_image(partial(_draw, sheet=sheet), "svg", _INCHES))
        found |= {
            "chart": chart,
            "table": tables.by_time(sheet),
            "limits": words.about_limits(sheet),
        }
    return found


def _draw(axes: Axes, sheet: Sheet) -> list[Line2D]:
    bands = curves.bands(sheet)
    for _, band, colour in bands:
        ribbon(axes, band, colour, band.supported_until, geometry.shading(len(bands)))
    clock = curves.clock(sheet)
    time_axis = time_title(clock.unit, sheet.cohort.by_age)
    frame(axes, sheet.outlook.band, curves.window(sheet), clock, time_axis=time_axis)
    axes.set_ylabel(printable(sheet.state.title), wrap=True)
    return [key(name, band, color=colour) for name, band, colour in bands]
