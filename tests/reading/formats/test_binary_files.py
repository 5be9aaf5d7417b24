import io
import shutil
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import rdata
from reading.made_up import assert_is_study, read, trial_table


def plain(frame):
    return frame.astype(dict.fromkeys(frame.select_dtypes(exclude="number"), object))


def with_factors(frame):
    frame = frame.astype(dict.fromkeys(frame.select_dtypes(exclude="number"), "category"))
    return frame.astype(dict.fromkeys(frame.select_dtypes("number"), float))


WRITERS = {
    "Excel": lambda frame, path: frame.to_excel(path.with_suffix(".xlsx"), startrow=2, startcol=1),
    "SPSS": pyreadstat.write_sav,
    "compressed SPSS": lambda frame, path: pyreadstat.write_sav(frame, path, compress=True),
    "Stata": lambda frame, path: frame.fillna({"smoking": ""}).to_stata(path, version=118),
    "old Stata": lambda frame, path: frame.fillna({"smoking": ""}).to_stata(path, version=114),
    "SAS transport": pyreadstat.write_xport,
    "rds": lambda frame, path: rdata.write_rds(path, with_factors(frame)),
    "rda": lambda frame, path: rdata.write_rda(path, {"trial": with_factors(frame)}),
    "Parquet": lambda frame, path: frame.to_parquet(path),
}


def saved(writer, frame, folder):
    writer(frame, folder / "table")
    (path,) = folder.iterdir()
    return path.read_bytes()


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_is_told_by_content_and_refused_when_cut_short(name, tmp_path, in_process):
    data = saved(WRITERS[name], plain(trial_table()), tmp_path)
    assert_is_study(read(data))
    with pytest.raises(ValueError, match="damaged"):
        read(data[: len(data) * 2 // 3 + 1])


@pytest.mark.parametrize("name", ["Excel", "SPSS", "Stata", "SAS transport", "rds", "Parquet"])
@pytest.mark.slow
def test_each_reader_works_within_the_limits_of_its_own_process(name, tmp_path):
    assert_is_study(read(saved(WRITERS[name], plain(trial_table()), tmp_path)))


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_dta])
def test_value_labels_are_kept_and_settle_the_event(write, tmp_path, in_process):
    frame = pd.DataFrame(
        {"time": [5, 8, 2, 9], "status": [2, 1, 1, 1], "arm": [1, 2, 2, 1], "age": [50, 99, 61, 70]}
    )
    labels = {
        "status": {1: "dead", 2: "alive"},
        "arm": {1: "placebo", 2: "drug"},
        "age": {99: "unknown"},
    }
    data = saved(lambda *args: write(*args, variable_value_labels=labels), frame, tmp_path)
    cohort = read(data)
    assert cohort.y["event"].tolist() == [False, True, True, True]
    assert cohort.X["arm"].tolist() == ["placebo", "drug", "drug", "placebo"]
    np.testing.assert_array_equal(cohort.X["age"], [50, np.nan, 61, 70])


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_a_workspace_saved_by_r_itself(tmp_path, in_process):
    script = """
        trial <- data.frame(entry = as.Date("2020-01-01") + 0:2, dead = c(TRUE, FALSE, TRUE))
        trial$exit <- trial$entry + c(5, 9, 2)
        trial$grade <- factor(c("low", NA, "high"), c("low", "high"), ordered = TRUE)
        helper <- function(x) x
        model <- lm(dist ~ speed, cars)
        save.image("work.RData")
    """
    subprocess.run(["Rscript", "-"], input=script, text=True, cwd=tmp_path, check=True)
    cohort = read((tmp_path / "work.RData").read_bytes())
    assert cohort.y.tolist() == [(True, 5), (False, 9), (True, 2)]
    assert cohort.X["grade"].cat.ordered
    assert cohort.X["grade"].cat.codes.tolist() == [0, -1, 1]


def workbook(**sheets):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)
    return buffer.getvalue()


def test_a_sheet_of_notes_is_passed_over_but_two_tables_are_a_question(in_process):
    assert_is_study(read(workbook(Notes=pd.DataFrame({"About": ["A trial"]}), Data=trial_table())))
    data = workbook(Pilot=trial_table(20), Main=trial_table())
    with pytest.raises(ValueError, match="sheet='Pilot', sheet='Main'"):
        read(data)
    assert_is_study(read(data, sheet="main"))


def test_a_stray_entry_far_from_the_table_is_named_as_a_cause(in_process):
    book, buffer = openpyxl.load_workbook(io.BytesIO(workbook(Data=trial_table()))), io.BytesIO()
    book["Data"]["XFD2"] = "x"
    book.save(buffer)
    with pytest.raises(ValueError, match=r"2,000 columns.*stray entry"):
        read(buffer.getvalue())


def test_typed_cells_are_never_ambiguous(in_process):
    start = pd.to_datetime(["2020-04-03", "2020-02-01", "2020-06-05"])
    end = start + pd.to_timedelta([1, 2, 3], "D")
    frame = pd.DataFrame({"entry": start, "exit": end, "dead": [True, False, True]})
    cohort = read(workbook(Data=frame.assign(x=[1.234, 2.345, 3.456])))
    assert cohort.y.tolist() == [(True, 1), (False, 2), (True, 3)]
    assert cohort.X["x"].tolist() == [1.234, 2.345, 3.456]
