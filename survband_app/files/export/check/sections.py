"""What the template of the check's sections is filled in with."""

import datetime
from typing import Any

from survband_app.files.export.check import figures
from survband_app.files.export.check.methods import methods
from survband_app.files.export.intervals import intervals_image
from survband_app.files.export.templates import embedded, render
from survband_app.study import checking
from survband_app.study.checking import ratios
from survband_app.study.wording import NO_NAMING, NOT_A_DEVICE, Naming
from survband_app.version import VERSION
from survband_core.assessment import ModelCheck, how_cohorts_differ, method

_MOST_ROWS = 150


def check_report_html(check: ModelCheck, naming: Naming = NO_NAMING) -> bytes:
    return render(
        "check_report.html",
        name=check.trial.design.built.name,
        title="A formula tested on" if check.trial.design.shared else "Models built on",
        today=datetime.date.today().isoformat(),
        version=VERSION,
        notice=NOT_A_DEVICE,
        standing=(),
        check=check_sections(check, naming),
    ).encode()


def check_sections(check: ModelCheck, naming: Naming) -> dict[str, Any]:
    design, at, rows = check.trial.design, check.at, check.cohorts
    importance, effects, found = check.importance, check.effects, check.hazard_ratios
    return {
        "model": checking.model_word(check),
        "verdict": checking.verdict_of(check, naming),
        "cautions": checking.cautions_of(check, naming),
        "notes": design.notes,
        "basis": method(check.trial),
        "measures": checking.measures_table(check),
        "differences": checking.differences_table(check),
        "meanings": checking.MEANINGS,
        "at": at
        and {
            "chance": checking.chance_title(check),
            "calibration": embedded(figures.calibration(check, at)),
            "decision": embedded(figures.decision(at)),
            "decision_note": f"{checking.decision_finding(check)} {checking.NET_BENEFIT}",
            "groups_chart": embedded(figures.risk_groups(check)),
            "groups": checking.groups_table(check),
            "subgroup": check.subgroup and naming.heading(check.subgroup),
            "subgroups": checking.subgroups_table(check, naming),
        },
        "importance": importance
        and {
            "finding": checking.importance_finding(importance, naming),
            "chart": embedded(figures.importance(importance, naming)),
            "note": checking.importance_note(check, importance),
        },
        "effects": effects
        and {
            "charts": {
                naming.title(str(name)): embedded(figures.effect(effects, name, naming))
                for name in effects.curves
            },
            "note": checking.effects_note(effects, naming),
        },
        "ratios": {
            "lead": ratios.lead(found, design),
            "table": ratios.table(found, naming),
            "chart": found.rows and embedded(intervals_image(ratios.chart(found, naming))),
            "notes": ratios.notes(found, design, naming),
        },
        "differ": "" if design.cross_validated else how_cohorts_differ(check.trial, naming.title),
        "cohorts": checking.cohorts_table(rows[:_MOST_ROWS], naming),
        "more_rows": len(rows[_MOST_ROWS:]),
        "methods": methods(check),
        "tripod": checking.tripod_items(check),
        "tripod_citation": checking.TRIPOD_CITATION,
    }
