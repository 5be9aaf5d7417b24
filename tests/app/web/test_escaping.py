"""How escaped text looks on a real page and chart is in tests/browser/test_every_page.py."""

import io

import pandas as pd
import pytest

from survband_app.files.spreadsheets import csv_bytes, escape_cell
from survband_app.web.escaping import escape_label


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1+1", "@SUM(A1)", "\tx", "\rx", "  =1", "＝1"])
def test_a_formula_becomes_text(text):
    assert escape_cell(text) == "'" + text


@pytest.mark.parametrize("value", ["88", "a=b", "-2.5", "", -3, 0.5, None])
def test_other_cells_are_untouched(value):
    assert escape_cell(value) == value


def test_csv_escapes_headers_text_and_levels_but_not_numbers():
    table = pd.DataFrame(
        {"=a": ["=1+1", 'say "x", y'], "level": pd.Categorical(["@b", "c"]), "n": [-1, 2]}
    )
    assert csv_bytes(table) == b'\'=a,level,n\r\n\'=1+1,\'@b,-1\r\n"say ""x"", y",c,2\r\n'


def test_csv_with_accents_is_marked_for_excel():
    data = csv_bytes(pd.DataFrame({"subject": ["Zoë"]}))
    assert data.startswith(b"\xef\xbb\xbf")
    assert pd.read_csv(io.BytesIO(data))["subject"].tolist() == ["Zoë"]


def test_a_box_s_name_has_backslashes_only_where_it_needs_them():
    assert escape_label("tumour_size (mm), t.max %") == "tumour_size (mm), t.max %"
    assert escape_label("![a](b) _c_ 1. \\(") == r"\!\[a\](b) \_c\_ 1\. \\("
