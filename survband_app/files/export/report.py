"""One HTML file that says it all, and needs nothing else to open."""

import datetime

from survband_app.files.export import summary
from survband_app.files.export.arms import treatment_section
from survband_app.files.export.check import check_sections
from survband_app.files.export.figures import bands_image, difference_image
from survband_app.files.export.methods import CITATION, methods_paragraph
from survband_app.files.export.templates import embedded, render
from survband_app.study import Results, Study, Subject, SubjectBand, answers, describe, geometry
from survband_app.study.wording import NOT_AN_EFFECT, patient_name
from survband_core.assessment import ModelCheck

_MOST_COVARIATES = 60
_NOT_GIVEN = "Nobody chose this patient, so their values and outcome are not given"


def report_html(results: Results, check: ModelCheck | str = "") -> bytes:
    """In place of a check, ``check`` may say why there is none."""
    study = results.study
    cohort, terms, naming = study.cohort, study.terms, study.naming
    patients = [
        {
            "name": patient_name(subject.label),
            "outcome": _outcome(study, subject, shown),
            "support": answers.support(shown.band, terms),
            "sentence": answers.sentence(shown.band, study.horizons, terms),
            "values": _NOT_GIVEN
            if subject in study.unchosen
            else describe(cohort, subject, _MOST_COVARIATES, naming),
        }
        for subject, shown in zip(study.subjects, results.bands, strict=True)
    ]
    comparison = None
    if study.compared and results.difference:
        labels = [subject.label for subject in study.compared]
        comparison = {
            "labels": labels,
            "finding": answers.comparison(results.difference, labels, terms),
            "size": answers.difference_at(results.difference, study.horizons, terms),
            "scale": geometry.scale_name(results.difference),
            "above_zero": answers.above_zero(results.difference, terms),
            "reminder": NOT_AN_EFFECT,
            "chart": results.is_compared and embedded(difference_image(results, "svg")),
        }
    covariates = [
        (naming.heading(name), naming.summary(column), int(column.isna().sum()))
        for name, column in cohort.X.iloc[:, :_MOST_COVARIATES].items()
    ]
    notice, *caveats = summary.caveats(results)
    page = render(
        "report.html",
        title=_title(results),
        name=cohort.name,
        today=datetime.date.today().isoformat(),
        notice=notice,
        start_note=answers.start_note(study),
        chart=embedded(bands_image(results, "svg")),
        caption=f"{answers.chart_caption(study)} {answers.chart_details(study, for_file=True)}",
        cautions=study.cautions(results.bands, for_file=True),
        standing=study.standing_cautions,
        patients=patients,
        readouts=answers.answers_table(results.bands, study.horizons, terms),
        readouts_note=answers.table_note(results.bands[0].band, terms),
        comparison=comparison,
        treatment=treatment_section(study),
        caveats=caveats,
        data=summary.data_facts(study),
        covariates=covariates,
        more_covariates=cohort.X.shape[1] - len(covariates),
        settings=summary.settings_facts(results),
        methods=methods_paragraph(results),
        citation=CITATION,
        check=check_sections(check, naming) if isinstance(check, ModelCheck) else None,
        no_check=check if isinstance(check, str) else "",
    )
    return page.encode()


def _title(results: Results) -> str:
    first, *others = results.bands
    if others:
        return f"Patients {', '.join(shown.label for shown in results.bands)}"
    return (
        f"{patient_name(first.label)}: {_outcome(results.study, results.study.subjects[0], first)}"
    )


def _outcome(study: Study, subject: Subject, shown: SubjectBand) -> str:
    return "an example" if subject in study.unchosen else answers.outcome(shown, study.terms)
