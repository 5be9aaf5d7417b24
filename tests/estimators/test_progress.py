"""Watching, cancelling and interrupting. How quickly Ctrl-C acts is measured in benchmarks/."""

import signal
import threading

import numpy as np
import pytest
from cohorts import numeric_cohort
from trees import nodes_of

from survband_core import PairedSurvivalForest
from survband_core.forest import ensemble
from survband_core.threads import map_in_order

X, Y = numeric_cohort(60)


class Cancelled(Exception):
    pass


def cancel(done, total):
    raise Cancelled


def workers():
    return [thread for thread in threading.enumerate() if thread.name.startswith("survband_")]


@pytest.mark.parametrize("kept", [0, 10**9])
def test_progress_rises_to_its_total_on_the_calling_thread(monkeypatch, kept):
    monkeypatch.setattr(ensemble, "KEPT_BYTES", kept)
    forest = PairedSurvivalForest(1000)
    for work, least_calls in [
        (lambda progress: forest.fit(X, Y, progress=progress), 4 if kept else 1),
        (lambda progress: forest.add_pairs(700, progress=progress), 4 if kept else 1),
        (lambda progress: forest.predict_band(X[:3], progress=progress), 7),
        (lambda progress: forest.predict_difference(X[5], X[6], progress=progress), 7),
        (lambda progress: forest.predict_oob(progress=progress), 7),
    ]:
        calls = []
        work(lambda *call, calls=calls: calls.append((*call, threading.get_ident())))
        done, totals, threads = zip(*calls, strict=True)
        assert len(calls) >= least_calls
        assert list(done) == sorted(done)
        assert set(totals) == {done[-1]}
        assert set(threads) == {threading.get_ident()}


def test_cancelling_leaves_the_forest_as_it_was():
    forest = PairedSurvivalForest(600).fit(X, Y)
    before = forest.predict(X)
    with pytest.raises(Cancelled):
        forest.add_pairs(5000, progress=cancel)
    with pytest.raises(Cancelled):
        forest.fit(*numeric_cohort(50, 2), progress=cancel)
    with pytest.raises(Cancelled):
        forest.predict_band(X, progress=cancel)
    assert forest.n_pairs == 600
    np.testing.assert_array_equal(forest.predict(X), before)
    assert not workers()


def test_ctrl_c_reaches_the_caller_and_tells_the_workers_to_stop(request):
    # A process started in the background inherits an ignored Ctrl-C.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    told = threading.Event()

    def work(item, stop):
        signal.raise_signal(signal.SIGINT)
        for _ in range(3000):
            if stop[0]:
                return told.set()
            told.wait(0.01)

    with pytest.raises(KeyboardInterrupt):
        list(map_in_order(work, [0], 1))
    assert told.wait(30)


def test_the_kernel_heeds_the_stop_flag():
    forest = PairedSurvivalForest(3).fit(X, Y)
    grower = ensemble.Grower(forest._ensemble.training, forest._ensemble.settings)
    assert len(list(nodes_of(forest))) > 6
    assert len(grower.grow(0, 3, None, np.ones(1, np.uint8))[0]) == 6
