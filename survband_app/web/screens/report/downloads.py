"""The buttons that hand over the results."""

from functools import partial

import streamlit as st

from survband_app.files import csv_bytes
from survband_app.files.export import (
    DOTS_PER_INCH,
    bands_image,
    difference_image,
    report_html,
    result_tables,
    script_archive,
    workbook,
)
from survband_app.files.saved import study_file
from survband_app.study import Results
from survband_app.web.visitor import check_for_report
from survband_app.web.widgets import download_button
from survband_core.messages import counted


def take_away(results: Results) -> None:
    report, figures = st.columns(2, border=True)
    numbers, script = st.columns(2, border=True)
    check = check_for_report()
    with report:
        _heading("Report", "Charts, read-outs, the model check and methods in one offline file.")
        download_button(
            "Report (HTML)",
            "survband-report.html",
            lambda: report_html(results, check()),
            "primary",
        )
        named = " It names all the patients above." if len(results.bands) > 1 else ""
        st.caption(f"For paper or a PDF, open it and print it.{named}")
    with figures:
        _heading(
            "Figures", f"For a journal: PNG at {DOTS_PER_INCH} dpi, or SVG with editable text."
        )
        images = {"Curves": bands_image, "Difference": difference_image}
        for title in list(images)[: 2 if results.is_compared else 1]:
            with st.container(horizontal=True):
                for kind in ("png", "svg"):
                    make = partial(images[title], results, kind)
                    download_button(
                        f"{title} ({kind.upper()})", f"survband-{title.lower()}.{kind}", make
                    )
    with numbers:
        _heading("Numbers", "Unrounded. The workbook has every table, and the settings.")
        with st.container(horizontal=True):
            download_button(
                "Everything (Excel)", "survband-results.xlsx", partial(workbook, results)
            )
            for title, table in result_tables(results).items():
                name = f"survband-{title.lower().replace('-', '')}.csv"
                download_button(f"{title} (CSV)", name, partial(csv_bytes, table))
    with script:
        _heading(
            "Python script",
            "Works these numbers out again. It comes with the saved study, which contains "
            "patient data.",
        )
        download_button(
            "Script and data (ZIP)", "survband-script.zip", partial(script_archive, results)
        )


def save_button(results: Results) -> None:
    cohort = results.study.cohort.whole
    visits = ", with their visits" if cohort.visits else ""
    st.warning(
        f"**The file contains patient data:** the identifiers, covariates and outcomes of all "
        f"{counted(len(cohort.y), 'patient')}{visits}, and any new patients. It is not "
        "encrypted. Keep and share it as you would the original table.",
        icon=":material/lock:",
    )
    download_button("Save the study", "study.survband", partial(study_file, results), "primary")


def _heading(title: str, about: str) -> None:
    st.markdown(f"**{title}**  \n{about}")
