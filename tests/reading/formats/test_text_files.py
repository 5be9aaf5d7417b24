import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pytest
from reading.made_up import assert_is_study, csv, read, read_noting, trial_table

from survband_core import PairedSurvivalForest

CLEAN = csv(trial_table())
HEADER, *LINES = CLEAN.splitlines(keepends=True)
BODY = "".join(LINES)


def zipped(data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("study.csv", data)
    return buffer.getvalue()


def grouped(mark):
    frame = trial_table()
    return frame.assign(platelets=[f"{n:,}".replace(",", mark) for n in frame["platelets"]])


def respelt(column, spell):
    frame = trial_table()
    frame[column] = frame[column].map(spell, na_action="ignore")
    return csv(frame)


SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": csv(trial_table(), sep="\t"),
    "bars": csv(trial_table(), sep="|"),
    "decimal commas": csv(trial_table(), sep=";", decimal=","),
    "quoted decimal commas": csv(trial_table(), decimal=","),
    "declared separator": "sep=;\n" + csv(trial_table(), sep=";"),
    "thousands commas": csv(grouped(",")),
    "thousands points": csv(grouped("."), sep=";", decimal=","),
    "thousands spaces": csv(grouped("\u00a0"), sep=";", decimal=","),
    "all quoted": csv(trial_table(), quoting=1),
    "title": "Trial of 2020, final\n\n" + CLEAN,
    "comments": '# exported by "someone\n# on Monday, 3 May\n' + CLEAN,
    "group names": "Who,Outcome,,Baseline,,,,\n" + CLEAN,
    "units": HEADER + ",months,,years,per µl,kg,,\n" + BODY,
    "a rule": HEADER + ",-,,-,-,-,,\n" + BODY,
    "empty rows": HEADER + "\n,,,,,,,\n".join(LINES),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "row numbers": csv(trial_table(), index=True),
    "R's row names": csv(trial_table(), index=True, index_label=False),
    "repeated header": HEADER + "".join(LINES[:20]) + HEADER + "".join(LINES[20:]),
    "total and footnote": CLEAN + "Total,1200,,,,,,\nSource: the trial office\n",
    "shouted names": HEADER.upper().replace(",", " , ") + BODY,
    "stray case": HEADER
    + LINES[0].replace("Alive", " ALIVE").replace("Dead", "dead ")
    + BODY[len(LINES[0]) :],
    "decomposed accents": CLEAN.replace("ü", "u\u0308", 3),
    "typographic minus": CLEAN.replace("-", "−"),
    "bracketed negatives": respelt("change", lambda x: f"({-x})" if x < 0 else x),
    "units in cells": respelt("months", "{} months".format),
    **{
        f"gap as {gap}": csv(trial_table(), na_rep=gap)
        for gap in ("NA", ".", "#N/A", "[Not Available]")
    },
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(CLEAN),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.slow
def test_a_table_saved_another_way_is_the_same_cohort(way):
    assert_is_study(read(SAVED[way]))


def test_a_messy_file_gives_the_same_band_as_the_frame_it_came_from():
    frame, cohort = trial_table(), read(("Title\n\n" + SAVED["thousands points"]).encode("utf-16"))
    y = np.rec.fromarrays([frame["status"] == "Dead", frame["months"]])
    bands = [
        PairedSurvivalForest(n_pairs=200).fit(X[1:], y[1:]).predict_band(X[:1])[0].to_frame()
        for X, y in ((frame.iloc[:, 3:], y), (cohort.X, cohort.y))
    ]
    assert bands[0].equals(bands[1])


def test_a_guessed_code_page_is_announced_and_can_be_overruled():
    data = csv(trial_table().assign(centre=["Łódź", "Poznań"] * 30)).encode("cp1250")
    assert "choose another text encoding" in read_noting(data)[1]
    assert set(read(data, encoding="cp1250").X["centre"]) == {"Łódź", "Poznań"}


def test_the_row_of_names_can_be_given():
    assert_is_study(read("a,b,c,d,e,f,g,h\n1,2,3,4,5,6,7,8\n" + CLEAN, header_row=3))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace('"Heavy, daily"', "Heavy, daily", 1), "has 9 cells, but there are 8"),
        (HEADER + "P999,3,Dead\n" + BODY, "Line 2 has 3 cells"),
        (CLEAN + "P999,3,De", "cut short"),
        (CLEAN + 'P999,3,Dead,1,1,1,"Zürich,None\n' + LINES[0], "quotation mark"),
    ],
)
def test_a_line_that_would_put_values_under_the_wrong_names_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)
