import gzip
import io
import pickle
import zipfile

import numpy as np
import pytest
from patience import PATIENCE
from reading.made_up import assert_is_study, csv, read, trial_table

from survband_core.reading.formats import file_sizes, isolation

CLEAN = csv(trial_table()).encode()
PARQUET = trial_table().to_parquet()
OLE = bytes.fromhex("d0cf11e0a1b11ae1")


def archive(*names, locked=False):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as file:
        for name in names:
            file.writestr(name, CLEAN)
            file.getinfo(name).flag_bits |= locked
    return buffer.getvalue()


BAD = {
    "empty": (b"", "empty"),
    "blank": (b" \r\n\r\n", "empty"),
    "names only": (b"time,status,age\n", "no rows"),
    "no names": (b"5,1,60\n8,0,70\n9,1,44\n", "No row of column names"),
    "prose": (b"Dear colleague\nhere is the file you asked for\n", "not a table"),
    "noise": (np.random.default_rng(0).bytes(5000), "encrypted or in an unknown binary format"),
    "PDF": (b"%PDF-1.7\n" + CLEAN, "a PDF document"),
    "image": (b"\x89PNG\r\n\x1a\n" + bytes(50), "an image"),
    "web page": (b"<!DOCTYPE html><p>Sign in, please</p>", "web page"),
    "JSON": (trial_table().to_json(orient="records").encode(), "JSON"),
    "pickle": (pickle.dumps(trial_table()), "pickle"),
    "Word": (archive("[Content_Types].xml", "word/document.xml"), "document"),
    "two files": (archive("a.csv", "b.csv"), "zip archive of 2 files"),
    "saved study": (archive("manifest.json", "study.json"), "saved study.*Report and save"),
    "locked zip": (archive("a.csv", locked=True), "encrypted"),
    "locked workbook": (OLE + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
    "cut gzip": (gzip.compress(CLEAN)[:-30], "cut short"),
    "cut workbook": (OLE + bytes(600), "damaged"),
}


@pytest.mark.parametrize("name", BAD)
def test_what_is_no_table_gets_a_plain_message(name):
    data, message = BAD[name]
    with pytest.raises(ValueError, match=message):
        read(data)


@pytest.mark.parametrize(
    ("limit", "data", "message"),
    [
        ("MAX_FILE_BYTES", CLEAN, "larger than the limit"),
        ("MAX_UNPACKED_BYTES", gzip.compress(CLEAN), "unpacks to more"),
        ("MAX_UNPACKED_BYTES", archive("xl/workbook.xml"), "unpacks to more"),
        ("MAX_ROWS", CLEAN, "limit of 7 rows"),
        ("MAX_COLUMNS", CLEAN, "limit of 7 columns"),
        ("MAX_CELLS", CLEAN, "limit of 7 cells"),
    ],
    ids=range(6),
)
def test_each_limit_is_stated_when_passed(monkeypatch, limit, data, message):
    monkeypatch.setattr(file_sizes, limit, 7)
    with pytest.raises(ValueError, match=message):
        read(data)


def test_a_small_binary_file_of_too_many_rows_is_refused():
    data = (
        trial_table()[["age"]].iloc[np.zeros(file_sizes.MAX_ROWS + 1, int)].to_parquet(index=False)
    )
    assert len(data) < 100_000
    with pytest.raises(ValueError, match="limit of 1,000,000 rows"):
        read(data)


@pytest.mark.parametrize(
    ("script", "seconds", "message"),
    [
        ("import os, signal; os.kill(os.getpid(), signal.SIGTERM)", PATIENCE, "crashed"),
        (f"import time; time.sleep({PATIENCE})", 0.2, "took over"),
    ],
)
def test_a_reader_that_dies_or_hangs_costs_only_that_file(tmp_path, script, seconds, message):
    (tmp_path / "worker.py").write_text(script)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(isolation, "_WORKER", tmp_path / "worker.py")
        patch.setattr(file_sizes, "MAX_READER_SECONDS", seconds)
        with pytest.raises(ValueError, match=message):
            read(PARQUET)
    assert_is_study(read(PARQUET))
