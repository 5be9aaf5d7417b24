"""Output that lacks letters, as a file's or a pipe's does on Windows."""

import io
import sys

import pytest

from survband_app import cli


@pytest.fixture
def printed(monkeypatch):
    def run(encoding, *arguments):
        streams = [io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in range(2)]
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", streams[0])
            patch.setattr(sys, "stderr", streams[1])
            try:
                status = cli.main([str(argument) for argument in arguments])
            except SystemExit as exit:
                status = exit.code
        return status, *(stream.buffer.getvalue().decode(encoding) for stream in streams)

    return run


@pytest.fixture
def trial(tmp_path):
    rows = [
        f"{3 + i * 7 % 61},{i % 5 > 0:d},{['药', 'placebo'][i % 2]},{40 + i * 5 % 23}"
        for i in range(120)
    ]
    path = tmp_path / "trial.csv"
    path.write_text("\n".join(["time,status,arm,âge", *rows]), encoding="utf-8")
    return path


def test_a_study_is_printed_in_ascii(printed, tmp_path):
    arguments = ["small-3", "--repeats=2", "--pairs=20", "--jobs=1", "--output", tmp_path]
    whole, narrow = (printed(code, "simulate", *arguments)[:2] for code in ["utf-8", "ascii"])
    assert "±" in whole[1]
    assert narrow == (0, whole[1].replace("±", "+/-"))


def test_a_minus_is_a_hyphen_and_a_users_letter_that_is_lacking_is_its_code(printed, trial):
    arguments = ["benefit", trial, "--treatment=arm", "--randomised=yes", "--subjects=1"]
    whole, narrow = (printed(code, *arguments)[:2] for code in ["utf-8", "cp1252"])
    assert {"−", "药"} <= set(whole[1])
    assert narrow == (0, whole[1].replace("−", "-").replace("药", "\\u836f"))


def test_letters_that_the_output_has_are_kept_and_refusals_are_printed_too(printed, trial):
    status, text, _ = printed("cp1252", "inspect", trial)
    assert status == 0 and "âge" in text
    status, _, message = printed("cp1252", "inspect", trial, "--time=时")
    assert status == 1 and "\\u65f6" in message


@pytest.mark.parametrize("command", ["inspect", "bands", "benefit", "check", "calculator"])
def test_help_is_printed_in_ascii(printed, command):
    status, text, _ = printed("ascii", command, "--help")
    assert status == 0 and "--time" in text and "\\u" not in text
