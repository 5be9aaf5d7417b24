import threading
import warnings

import pytest

from survband_app.study.cautions import collected_cautions


def test_a_warning_is_collected_every_time_but_listed_once():
    for _ in range(2):
        with collected_cautions() as cautions:
            for _ in range(2):
                warnings.warn("rare level", stacklevel=1)
        assert cautions == ["rare level"]


def test_another_visitors_warning_is_not_collected():
    theirs = []

    def visit():
        with collected_cautions() as cautions:
            warnings.warn("theirs", stacklevel=1)
        theirs.extend(cautions)

    with collected_cautions() as mine:
        thread = threading.Thread(target=visit)
        thread.start()
        thread.join()
        warnings.warn("mine", stacklevel=1)
    assert (mine, theirs) == (["mine"], ["theirs"])


def test_warnings_for_programmers_go_on_to_the_terminal():
    with pytest.warns(RuntimeWarning, match="overflow"), collected_cautions() as cautions:
        warnings.warn("overflow", RuntimeWarning, stacklevel=1)
    assert cautions == []
