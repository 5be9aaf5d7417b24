"""The guided forest's fit, and its curves and risk scores without their bands."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted
from sksurv.metrics import concordance_index_censored

from survband_core.bands import CAUTIONS, FEW_EVENTS
from survband_core.capacity import MAX_PAIRS
from survband_core.checks import whole_number
from survband_core.cohort import (
    Outcomes,
    check_cause,
    check_outcomes,
    check_start,
    learn_encoding,
    match_times,
    thin,
    usual_start,
    with_tolerance,
)
from survband_core.estimators.base import BandForest
from survband_core.estimators.causes import Plan, Target
from survband_core.estimators.folds import Folds
from survband_core.estimators.guided_model import GuidedModel, usual_subsample_size
from survband_core.estimators.steps import as_functions
from survband_core.forest import EncodedSubjects, Ensemble, check_training, resolve_settings
from survband_core.messages import counted, describe_rows
from survband_core.threads import Progress

_RISK_TIMES = 100


class GuidedCurves(BandForest):
    """Throughout, ``cause=None`` means any event, and ``start=None`` means ``start_``."""

    subsample_size: int | None
    min_samples_leaf: int | str

    def fit(
        self,
        X: Any,
        y: ArrayLike,
        *,
        entry: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> Self:
        """Fit a guide and grow trees for each cause.

        Parameters
        ----------
        X : pandas.DataFrame or array of shape (subjects, covariates)
            Numbers, text or categories, with gaps allowed.
        y : structured array
            The event first and the time second, as in scikit-survival. The event is True or
            False; or with competing events 0 for censored, and 1, 2, ... for the causes.
        entry : array-like or None
            When each subject came under observation, on the same scale as the times: an age, say.
        """
        n_pairs = whole_number("n_pairs", self.n_pairs, 1, MAX_PAIRS)
        encoding, outcomes = learn_encoding(X), check_outcomes(y, entry)
        values = encoding.encode(X)
        check_training(values, outcomes.event)
        used, unused = outcomes.ever_at_risk, values[~outcomes.ever_at_risk]
        if len(unused):
            values, outcomes = values[used], outcomes[used]
        if not outcomes.causes:
            raise ValueError(
                "Every subject with an event has no time at risk: their entry equals their exit. "
                "Check that entry holds the time when follow-up began."
            )
        if outcomes.entry is not None and not outcomes.entry.any():
            outcomes = replace(outcomes, entry=None)
        plan = self._plan(outcomes, values.shape[1], n_pairs)
        models = plan.fit(values, encoding.n_levels, outcomes, self._threads, progress)

        self._models, self._used, self._unused = models, used, unused
        self._folds = Folds(self._model.training, outcomes, plan)
        self._describe(encoding, plan.settings, outcomes)
        self.start_, self.left_out_ = plan.usual_start, np.flatnonzero(~used)
        self.min_samples_leaf_ = self._model.ensemble.settings.min_leaf
        self.converged_ = all(model.guide.converged for model in models.by_cause.values())
        for note in self._notes(outcomes):
            warnings.warn(note, UserWarning, stacklevel=2)
        return self

    def add_pairs(self, n_more: int, *, progress: Progress | None = None) -> Self:
        """Extend the forest, and raise ``n_pairs``. It equals a fresh fit of the larger size."""
        n_pairs, folds = self._more_pairs(n_more), self._folds
        self._models = self._models.extended(n_pairs, self._threads, progress)
        self._folds = Folds(folds.whole, folds.outcomes, replace(folds.plan, n_pairs=n_pairs))
        self.n_pairs = n_pairs
        return self

    def subsamples(self, b: int) -> tuple[np.ndarray, np.ndarray]:
        """The row positions that the two trees of pair ``b`` were grown on, for every cause."""
        (first, second), rows = super().subsamples(b), np.flatnonzero(self._used)
        return rows[first], rows[second]

    def predict(
        self, X: Any, *, cause: int | None = None, start: float | None = None
    ) -> np.ndarray:
        """A risk score for each subject: their chance of having had the event, averaged over the
        training events' times."""
        return self._risks(self._new(X), None, self._target(cause, start))

    def score(self, X: Any, y: ArrayLike, entry: ArrayLike | None = None) -> float:
        """Harrell's concordance index, for any event. Given ``entry``, a subject is compared only
        with events that came after it."""
        if entry is None:
            return super().score(X, y)
        return _concordance(check_outcomes(y, entry), self.predict(X))

    def predict_chance(
        self,
        X: Any,
        times: ArrayLike | None = None,
        *,
        cause: int | None = None,
        start: float | None = None,
        progress: Progress | None = None,
    ) -> np.ndarray:
        """Each subject's chance of having had the event by each time, shaped (subjects, times).
        These are the bands' own curves, but much quicker to get."""
        return -np.expm1(-self._curves(self._new(X), times, self._target(cause, start), progress))

    def predict_cumulative_hazard_function(
        self, X: Any, return_array: bool = False, *, start: float | None = None
    ) -> np.ndarray:
        """A step function for each subject; or a row each, of values at ``unique_times_``."""
        curves = self._hazards(self._new(X), self.unique_times_, None, self._target(None, start))
        return curves if return_array else as_functions(self.unique_times_, curves, 0.0)

    def predict_survival_function(
        self, X: Any, return_array: bool = False, *, start: float | None = None
    ) -> np.ndarray:
        """exp(−H), in the form of :meth:`predict_cumulative_hazard_function`."""
        curves = np.exp(-self.predict_cumulative_hazard_function(X, True, start=start))
        return curves if return_array else as_functions(self.unique_times_, curves, 1.0)

    def _plan(self, outcomes: Outcomes, n_covariates: int, n_pairs: int) -> Plan:
        usual, n_rows = isinstance(self.min_samples_leaf, str), len(outcomes.time)
        if usual and self.min_samples_leaf != "auto":
            raise ValueError(
                f'min_samples_leaf must be "auto" or a whole number, not {self.min_samples_leaf!r}.'
            )
        leaf = 1 if usual else self.min_samples_leaf
        parameters = self.get_params() | {"min_samples_leaf": leaf, "min_samples_split": None}
        settings = resolve_settings(parameters, n_rows, n_covariates)
        if self.subsample_size is None:
            size = max(usual_subsample_size(n_rows), settings.min_split)
            settings = replace(settings, subsample_size=size)
        return Plan(settings, usual, n_pairs, usual_start(outcomes))

    def _notes(self, outcomes: Outcomes) -> Iterator[str]:
        if len(self.left_out_):
            rows = describe_rows(~self._used, "subject")
            yield f"Left out for having no time at risk, as entry equals exit: {rows}."
        if self.start_:
            yield (
                f"Too few are at risk before time {self.start_:g}, so curves are for those who "
                f"are event-free at {self.start_:g}. A prediction can be given another start."
            )
        if self.causes_ == (1, 2) and outcomes.event.all():
            yield (
                "Nobody is censored, and the codes 1 and 2 are taken as competing events. "
                "If 1 means censored, recode it as 0."
            )
        for cause in self.causes_:
            if (count := int(np.sum(outcomes.code == cause))) < FEW_EVENTS:
                whose = f"Cause {cause} has {counted(count, 'event')}. " * (len(self.causes_) > 1)
                yield whose + CAUTIONS["few_events"]
        if not self.converged_:
            yield CAUTIONS["not_converged"]

    def _target(self, cause: int | None, start: float | None) -> Target:
        check_is_fitted(self)
        cause = None if cause is None else check_cause(cause, self.causes_)
        if start is None:
            return Target(cause, self.start_)
        start = float(match_times([check_start(start)], self.event_times_)[0])
        if start and with_tolerance(start) >= self.event_times_[-1]:
            raise ValueError(
                f"The data have no event after the start, {start:g}, so there is no curve to give. "
                f"Choose a start before {self.event_times_[-1]:g}."
            )
        return Target(cause, start)

    def _model_of(self, cause: int | None) -> GuidedModel:
        """For any event, the commonest cause's stands in."""
        cause = self._target(cause, None).cause
        return self._model if cause is None else self._models.by_cause[cause]

    @property
    def _model(self) -> GuidedModel:
        return self._models.commonest

    @property
    def _ensemble(self) -> Ensemble:
        check_is_fitted(self)
        return self._model.ensemble

    def _own(self, rows: np.ndarray | slice = slice(None)) -> EncodedSubjects:
        check_is_fitted(self)
        training, used = self._model.training, self._used
        if used.all():
            return EncodedSubjects.out_of_bag(training, rows)
        subjects = EncodedSubjects.new(training, np.empty((len(used), self.n_features_in_)))
        subjects.values[used], subjects.own_row[used] = EncodedSubjects.out_of_bag(training)
        subjects.values[~used] = self._unused
        return EncodedSubjects(subjects.values[rows], subjects.own_row[rows])

    def _curves(
        self,
        subjects: EncodedSubjects,
        times: ArrayLike | None,
        target: Target,
        progress: Progress | None,
    ) -> np.ndarray:
        grid, order = self._grid(times, target.start)
        return self._hazards(subjects, grid, progress, target)[:, order]

    def _hazards(
        self,
        subjects: EncodedSubjects,
        grid: np.ndarray,
        progress: Progress | None = None,
        target: Target | None = None,
    ) -> np.ndarray:
        target = target or self._target(None, None)
        if (subjects.own_row < self._model.training.n_rows).any():
            return self._folds.hazards(subjects, grid, target, self._threads, progress)
        return self._models.hazards(subjects.values, grid, target, self._threads, progress)

    def _risks(
        self,
        subjects: EncodedSubjects,
        progress: Progress | None = None,
        target: Target | None = None,
    ) -> np.ndarray:
        # The chance of having had the event, averaged over the training events' times. A sum of
        # hazards would be ruled by late times, when the few who are left decide it.
        target = target or self._target(None, None)
        times = thin(self._events_after(target.start), _RISK_TIMES)
        grid, counts = np.unique(times, return_counts=True)
        hazards = self._hazards(subjects, grid, progress, target)
        return -(np.expm1(-hazards) * counts).sum(axis=1) / len(times)


def _concordance(outcomes: Outcomes, risk: np.ndarray) -> float:
    """A copy of each row that is censored as it enters is in just the pairs that do not count."""
    check_training(risk, outcomes.event)
    outcomes, risk = outcomes[outcomes.ever_at_risk], risk[outcomes.ever_at_risk]
    assert outcomes.entry is not None
    event, time = outcomes.event, outcomes.time
    alone = np.array(concordance_index_censored(event, time, risk)[1:4])
    with_copies = concordance_index_censored(
        np.append(event, np.zeros_like(event)), np.append(time, outcomes.entry), np.tile(risk, 2)
    )
    agreeing, disagreeing, tied = 2 * alone - with_copies[1:4]
    if agreeing + disagreeing + tied == 0:
        raise ValueError("Nobody else was at risk at any event, so there are no pairs to compare.")
    return float((agreeing + tied / 2) / (agreeing + disagreeing + tied))
