"""The numbers, as tables and as a workbook."""

import io
import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
import xlsxwriter

from survband_app.files.export.summary import caveats, data_facts, settings_facts
from survband_app.study import (
    Results,
    Study,
    Subject,
    SubjectBand,
    as_frame,
    bands_table,
    target_columns,
)
from survband_app.study.answers import NOT_REACHED, read_answers
from survband_app.study.geometry import at_risk_columns, bands_window
from survband_app.study.wording import difference_name
from survband_core.cohort import Cohort

_WIDEST_COLUMN = 600  # pixels


def readouts_table(
    subjects: Sequence[SubjectBand],
    horizons: Sequence[float],
    cohort: Cohort,
    cautions: Sequence[str],
) -> pd.DataFrame:
    """One row a subject and read-out. ``cautions`` has an entry for each subject."""
    rows = [
        {
            "subject": subject.label,
            "measure": answer.measure,
            "horizon": answer.horizon,
            **{
                name: NOT_REACHED if value == math.inf else value
                for name, value in vars(answer.readout).items()
            },
            "supported_until": subject.band.supported_until,
            "time_unit": cohort.time_unit,
            "method": subject.band.method,
            "alpha": subject.band.alpha,
            "caution": caution,
            **target_columns(subject.band, cohort),
        }
        for subject, caution in zip(subjects, cautions, strict=True)
        for answer in read_answers(subject.band, horizons)
    ]
    return pd.DataFrame(rows)


def result_tables(results: Results) -> dict[str, pd.DataFrame]:
    """The tables that are offered as CSV, by title."""
    study = results.study
    cautions = study.caution_cells(study.subjects, results.bands)
    tables = {
        "Read-outs": readouts_table(results.bands, study.horizons, study.cohort, cautions),
        "Bands": bands_table(results.on_scale, study.cohort),
    }
    if study.compared and results.difference:
        name = difference_name([subject.label for subject in study.compared])
        tables["Difference"] = bands_table([SubjectBand(name, results.difference)], study.cohort)
    return tables


def workbook(results: Results) -> bytes:
    """Every table, with the patients' covariates, the settings and the caveats."""
    study = results.study
    about = [
        *(("Caution", caution) for caution in study.standing_cautions),
        *data_facts(study).items(),
        *settings_facts(results).items(),
        *(("Caveat", caveat) for caveat in caveats(results)),
    ]
    sheets = result_tables(results) | {
        "At risk": at_risk_columns(study.cohort, bands_window(results.bands)),
        "Patients": _patients(study),
        **_in_words(study),
        "About": pd.DataFrame(about, columns=["item", "value"]),
    }
    file = io.BytesIO()
    # Without in_memory, the sheets would pass through temporary files.
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for title, table in sheets.items():
            _write_sheet(book, title, table)
    return file.getvalue()


def _chosen(study: Study) -> list[Subject]:
    return [subject for subject in study.subjects if subject not in study.unchosen]


def _patients(study: Study) -> pd.DataFrame:
    """Under the data's own names and codes, for programs."""
    subjects = _chosen(study)
    patients = as_frame(study.cohort, [replace(x, unasked=frozenset()) for x in subjects])
    patients.insert(0, "subject", [each.label for each in subjects], allow_duplicates=True)
    return patients


def _in_words(study: Study) -> dict[str, pd.DataFrame]:
    """If anything has a label: the key to them, beside each patient's values as pages show them."""
    naming, subjects = study.naming, _chosen(study)
    if not naming.names:
        return {}
    rows = [
        [
            name,
            naming.title(name),
            naming.unit(name),
            "; ".join(f"{value} = {label}" for value, label in naming.labelled(name).items()),
            *(naming.with_unit(name, subject.values[place]) for subject in subjects),
        ]
        for place, name in enumerate(study.cohort.X)
    ]
    titles = ["covariate", "label", "unit", "values", *(f"Patient {x.label}" for x in subjects)]
    return {"Labels": pd.DataFrame(rows, columns=titles)}


def _write_sheet(book: xlsxwriter.Workbook, title: str, table: pd.DataFrame) -> None:
    sheet, bold = book.add_worksheet(title), book.add_format({"bold": True})
    for row, cells in enumerate([table.columns, *table.astype(object).to_numpy().tolist()]):
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                # The general write() would make a formula of "{=1+1}" whatever its options say.
                sheet.write_string(row, column, cell, None if row else bold)
            elif not pd.isna(cell):
                sheet.write(row, column, cell)
    sheet.freeze_panes(1, 0)
    sheet.autofit(_WIDEST_COLUMN)
