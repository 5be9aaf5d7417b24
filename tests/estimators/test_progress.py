"""Watching, cancelling and interrupting. How quickly Ctrl-C acts is measured in benchmarks/."""

import signal
import threading

import numpy as np
import pytest
from cohorts import numeric_cohort
from forests import either_forest
from patience import PATIENCE
from trees import nodes_of

from survband_core import GuidedSurvivalForest, PairedSurvivalForest
from survband_core.estimators.guiding import plan
from survband_core.forest import ensemble
from survband_core.threads import map_in_order

X, Y = numeric_cohort(60)


class Cancelled(Exception):
    pass


def cancel(done, total):
    raise Cancelled


def workers():
    return [thread for thread in threading.enumerate() if thread.name.startswith("survband_")]


def check_progress(work, least_calls):
    calls = []
    work(lambda *call: calls.append((*call, threading.get_ident())))
    done, totals, threads = zip(*calls, strict=True)
    assert len(calls) >= least_calls
    assert list(done) == sorted(done)
    assert set(totals) == {done[-1]}
    assert set(threads) == {threading.get_ident()}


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
        check_progress(work, least_calls)


@pytest.mark.parametrize("n_jobs", [1, 3])
def test_a_guided_forests_progress(monkeypatch, n_jobs):
    monkeypatch.setattr(ensemble.Ensemble, "batch_size", 2)
    forest = GuidedSurvivalForest(7, n_jobs=n_jobs)
    for work, least_calls in [
        (lambda progress: forest.fit(X, Y, progress=progress), 4),
        (lambda progress: forest.add_pairs(7, progress=progress), 4),
        (lambda progress: forest.predict_band(X[:40], [0.2], progress=progress), 2),
        (lambda progress: forest.predict_difference(X[5], X[6], progress=progress), 1),
        (lambda progress: forest.predict_oob(progress=progress), 5),
    ]:
        check_progress(work, least_calls)


@either_forest
def test_cancelling_leaves_the_forest_as_it_was(Forest):
    forest = Forest(600).fit(X, Y)
    before = forest.predict(X)
    with pytest.raises(Cancelled):
        forest.add_pairs(5000, progress=cancel)
    with pytest.raises(Cancelled):
        forest.fit(*numeric_cohort(50, 2), progress=cancel)
    with pytest.raises(Cancelled):
        forest.predict_band(X, progress=cancel)
    with pytest.raises(Cancelled):
        forest.predict_oob(progress=cancel)
    assert forest.n_pairs == 600
    np.testing.assert_array_equal(forest.predict(X), before)
    assert not workers()


def test_cancelling_stops_a_guided_band_whose_trees_are_being_regrown(monkeypatch):
    monkeypatch.setattr(ensemble, "KEPT_BYTES", 0)
    forest, reports = GuidedSurvivalForest(1_000_000).fit(X, Y), []

    def cancel_once_begun(done, total):
        reports.append(done / total)
        if done:
            raise Cancelled

    with pytest.raises(Cancelled):
        forest.predict_band(X[:1], progress=cancel_once_begun)
    assert 0 < reports[-1] < 1
    assert not workers()


def test_cancelling_stops_a_guide_that_is_being_fitted(monkeypatch):
    finished = threading.Event()

    def slow_guide(training, pause, for_bands):
        for _ in range(100 * PATIENCE):
            pause()
            finished.wait(0.01)
        finished.set()

    monkeypatch.setattr(plan, "fit_guide", slow_guide)
    with pytest.raises(Cancelled):
        GuidedSurvivalForest(2, n_jobs=2).fit(X, Y, progress=cancel)
    assert not finished.is_set()
    assert not workers()


def test_ctrl_c_reaches_the_caller_and_tells_the_workers_to_stop(request):
    # A process started in the background inherits an ignored Ctrl-C.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    told = threading.Event()

    def work(item, stop):
        signal.raise_signal(signal.SIGINT)
        for _ in range(100 * PATIENCE):
            if stop[0]:
                return told.set()
            told.wait(0.01)

    with pytest.raises(KeyboardInterrupt):
        list(map_in_order(work, [0], 1))
    assert told.wait(PATIENCE)


def test_the_kernel_heeds_the_stop_flag():
    forest = PairedSurvivalForest(3).fit(X, Y)
    grower = ensemble.Grower(forest._ensemble.training, forest._ensemble.settings)
    assert len(list(nodes_of(forest))) > 6
    assert len(grower.grow(0, 3, None, np.ones(1, np.uint8))[0]) == 6
