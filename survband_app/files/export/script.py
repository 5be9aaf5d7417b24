"""A script that works the numbers out again, with the saved study that it reads."""

from dataclasses import asdict
from typing import Any

from survband_app.files.archives import zipped
from survband_app.files.export.templates import render
from survband_app.files.saved import study_file
from survband_app.study import Results, Study, treatment_plan
from survband_app.study.wording import NOT_A_DEVICE

SCRIPT, STUDY, CAUTIONS = "reproduce.py", "study.survband", "cautions.txt"


def script_text(results: Results) -> str:
    """Only numbers and survband's own words go into the code; the user's text stays in the data."""
    study = results.study
    is_later = study.start or not study.cohort.is_plain
    options = asdict(study.settings)
    if study.cause is not None:
        del options["method"]
    return render(
        "reproduce.py.jinja",
        study_file=STUDY,
        cautions_file=CAUTIONS if study.standing_cautions else None,
        notice=NOT_A_DEVICE,
        held_out=sorted(study.plan.held_out),
        estimator=study.plan.estimator.__name__,
        parameters=study.plan.parameters,
        options=options,
        on_survival=study.difference_scale == "survival",
        competing=bool(study.terms.causes),
        delayed=study.cohort.entry is not None,
        cause=study.cause,
        start=float(study.start) if study.plan.is_guided and is_later else None,
        horizons=list(study.horizons),
        unasked=any(subject.unasked for subject in study.subjects),
        compared=bool(study.compared),
        treatment=_treatment(study),
    )


def _treatment(study: Study) -> dict[str, Any] | None:
    """Its names and figures are read from the saved study."""
    form, cohort = study.consultation, study.cohort
    if form is None or not form.has_arms:
        return None
    plan, start = treatment_plan(study), form.start_in(cohort)
    times = form.times(cohort, start)
    grid = plan.band_times(times, start)
    return {
        "is_in_data": bool(plan.treatment),
        "parameters": plan.parameters,
        "options": {
            "times": grid and list(grid),
            "alpha": study.settings.alpha,
            "start": float(start),
        },
        "cause": form.cause_in(plan),
        "times": list(times),
    }


def script_archive(results: Results) -> bytes:
    files: dict[str, str | bytes] = {SCRIPT: script_text(results), STUDY: study_file(results)}
    if cautions := results.study.standing_cautions:
        files[CAUTIONS] = "".join(f"Caution: {line}\n" for line in cautions)
    return zipped(files)
