"""The formula in the coverage study."""

from dataclasses import replace

import numpy as np
import pytest

from survband_core.simulation import DESIGNS, run_design, saved_repeats


def test_it_is_judged_at_its_forests_times_and_beside_its_width(tmp_path):
    summary = run_design(DESIGNS["smooth-100"], {"guided": 2}, tmp_path, n_jobs=1)
    widths = []
    for repeat in saved_repeats(tmp_path / "smooth-100/guided"):
        both = repeat["usual curve 0 formula"], repeat["usual curve 0"]
        assert np.array_equal(both[0].truth, both[1].truth)
        shown = both[0].times <= np.minimum(*(own.supported_until for own in both))[:, None]
        gaps = (np.exp(-own.values[1]) - np.exp(-own.values[2]) for own in both)
        widths.append([own.mean(axis=1, where=shown).sum() for own in gaps])
    (cell,) = [x for x in summary["cells"] if (x["method"], x["band"]) == ("formula", "curve")]
    assert cell["width_ratio"][0] == pytest.approx(np.divide(*np.sum(widths, axis=0)), rel=1e-3)


def test_a_refused_one_leaves_only_the_forests_cells(tmp_path):
    summary = run_design(replace(DESIGNS["smooth-100"], n_rows=40), {"guided": 2}, tmp_path, 1)
    assert {cell["method"] for cell in summary["cells"]} == {"guided"}
