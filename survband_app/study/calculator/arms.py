"""What a calculator says of its treatment."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import ndtri

from survband_app.study.outlook import Findings, InData, Published, Sheet, curves, gains, words
from survband_app.study.outlook.treatment import arm_names
from survband_core import Formula
from survband_core.assessment import MARKED, Z
from survband_core.formula import parts_of


def treatment_part(sheet: Sheet, formula: Formula) -> dict[str, Any] | None:
    treatment, cohort = sheet.consultation.treatment, sheet.cohort
    if treatment is None:
        return None
    names = arm_names(treatment, cohort, sheet.form.naming)
    arms: list[dict[str, Any]] = [
        {"name": name, "short": gains.short_name(names[0], name), "colour": colour, "code": 0}
        for name, colour in zip(names, (None, *curves.ARM_COLOURS), strict=False)
    ]
    if isinstance(treatment, Published):
        return {
            "arms": arms if treatment.untreated else [],
            "published": _published(treatment) if treatment.untreated else None,
            "reference": "",
            "warnings": [gains.rests_on(sheet, treatment)],
        }
    (place,) = sheet.form.hidden
    levels, field = parts_of(formula).covariates[place].levels, sheet.form.field(place)
    for arm, value in zip(arms, treatment.arms(cohort), strict=True):
        arm["code"] = levels.index(value) if isinstance(value, str) else value
    return {
        "arms": arms,
        "published": None,
        "reference": f"{field.name} {field.text(treatment.reference)} (against the cohort's mix "
        "of arms)",
        "warnings": list(dict.fromkeys(_warnings(sheet, treatment))),
    }


def _published(treatment: Published) -> dict[str, Any]:
    """With its limits at 95%, whatever the publication's were."""
    ratio = treatment.ratio
    logs = np.log([ratio.estimate, ratio.lower, ratio.upper])
    logs = logs[0] + (logs - logs[0]) * Z / ndtri((1 + ratio.level) / 2)
    return {"ratios": np.exp(logs).tolist(), "cause": treatment.cause}


def _warnings(sheet: Sheet, treatment: InData) -> Iterator[str]:
    """The Patient page's, without their counts and times."""
    if not treatment.randomised:
        yield gains.NOT_RANDOMISED
    if sheet.cohort.landmark:
        yield words.ARMS_AT_LANDMARK
    found = sheet.outlooks.findings(treatment, sheet.time, sheet.cause)
    if not isinstance(found, Findings):
        return
    if found.imbalance and found.imbalance.warns:
        yield found.imbalance.text
    for each in found.evidence.comparisons:
        if each.late_start:
            yield (
                "Treatment seems to have been given during follow-up. If patients had to live "
                "long enough to be treated, that alone makes them look better."
            )
        is_uneven = any(abs(row.after or 0) > MARKED for row in each.balance)
        if each.adjusted and is_uneven and not each.narrowed:
            yield "Even after adjustment, the patients in the arms differ markedly."
        if each.agrees is False:
            yield (
                "For the whole cohort, another way to adjust gave a different answer. Do not rely "
                "on the difference between the arms."
            )
