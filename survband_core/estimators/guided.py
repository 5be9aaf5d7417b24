"""The guided forest, whose band aims at the true curve. It checks what it is given, and hands the
work to ``guiding``."""

import warnings
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from survband_core.bands import (
    CAUTIONS,
    FEW_EVENTS,
    Account,
    Band,
    Overlap,
    as_functions,
    as_incidence,
    check_band_options,
    guided_band,
)
from survband_core.blas import one_blas_thread
from survband_core.capacity import MAX_PAIRS
from survband_core.checks import is_on_survival, whole_number
from survband_core.cohort import (
    Cohort,
    Outcomes,
    check_cause,
    check_outcomes,
    check_start,
    learn_encoding,
    match_times,
    thin,
    with_tolerance,
)
from survband_core.estimators.base import BandForest
from survband_core.estimators.guiding import (
    Folds,
    GuidedModel,
    Target,
    arms,
    make_plan,
)
from survband_core.forest import EncodedSubjects, Ensemble, check_training, concordance
from survband_core.formula import Formula, make_formula
from survband_core.guide import UNASKED, Treatment, Voids, only_arms_differ
from survband_core.messages import counted, describe_rows
from survband_core.threads import Progress

_RISK_TIMES = 100


class GuidedSurvivalForest(BandForest):
    """A survival forest whose simultaneous confidence band aims at the true curve.

    A penalised Cox model, the guide, carries each neighbour's experience over to the subject, so
    that leaves can be large. The forest's weights mend what the guide gets wrong. The evidence
    that the band holds is from simulation; heed each band's ``flags``. It allows for competing
    events and delayed entry.

    Parameters
    ----------
    n_pairs : int
        The forest has twice as many trees.
    subsample_size : int or None
        The rows that each tree is grown on, at most half of them. All the others count in its
        leaves. None means half, or 2,500 and slowly more in a cohort of over 5,000.
    min_samples_leaf : "auto" or int
        The fewest of a tree's own rows in a leaf. "auto" makes a leaf cover about 2.5 √n of the
        n rows, and more where events are few.
    max_features : "half", "sqrt", int, float or None
        The covariates tried at each node, as a rule, a number or a share. None means all.
    random_state : int, None, or a NumPy generator
        A whole number gives the same results on any number of threads.
    n_jobs : int or None
        Threads. -1 means one for each core.
    treatment : column name, position or None
        The covariate whose values are the arms that :meth:`predict_benefit` compares. Its effect
        is not shrunk, and may vary with a subject's level of risk and with time.
    modifiers : list of names or positions, or None
        Covariates, chosen beforehand, with which that effect may vary too. It varies with no other.

    Attributes
    ----------
    causes_ : tuple of int
        The codes of the events that occur: (1,) unless they compete.
    start_ : float
        Where curves start. It is 0 unless delayed entry leaves too few at risk; ``fit`` then warns.
    left_out_ : numpy.ndarray
        The positions of any rows whose entry equals their exit, or whose arm is not known.
    arms_ : tuple
        The treatment's values. It is empty if none is named.
    converged_ : bool
        Whether the guide's fit converged. If not, ``fit`` warns and every band is flagged.
    subsample_size_, min_samples_leaf_, max_features_ : int
        As they were used. The leaves are the commonest cause's.
    event_times_, unique_times_, n_features_in_, feature_names_in_
        As for :class:`PairedSurvivalForest`.

    Notes
    -----
    Survival is averaged over a value that is unknown, so a subject of whom nothing is known gets
    about the cohort's curve. A gap counts as a value of its own where training rows with that gap
    fared plainly differently; ``NOT_ASKED`` in its place never does. Methods that take ``progress``
    can be cancelled through it, as for :class:`PairedSurvivalForest`. Throughout, ``cause=None``
    means any event, and ``start=None`` means ``start_``.
    """

    methods = ("guided",)
    # With scikit-learn's metadata routing, entry goes to both of these without being requested.
    __metadata_request__fit: ClassVar = {"entry": True}
    __metadata_request__score: ClassVar = {"entry": True}

    def __init__(
        self,
        n_pairs: int = 250,
        subsample_size: int | None = None,
        min_samples_leaf: int | str = "auto",
        max_features: int | float | str | None = "half",
        random_state: int | np.random.RandomState | np.random.Generator | None = 0,
        n_jobs: int | None = -1,
        treatment: Hashable | None = None,
        modifiers: Sequence[Hashable] | None = None,
    ) -> None:
        self.n_pairs = n_pairs
        self.subsample_size = subsample_size
        self.min_samples_leaf = min_samples_leaf
        self.max_features = max_features
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.treatment = treatment
        self.modifiers = modifiers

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
        at_risk, has_arm = outcomes.ever_at_risk, np.ones(len(values), bool)
        if not outcomes.event[at_risk].any():
            raise ValueError(
                "Every subject with an event has no time at risk: their entry equals their exit. "
                "Check that entry holds the time when follow-up began."
            )
        treatment = arms.learn_treatment(encoding, values[at_risk], self.treatment, self.modifiers)
        if treatment:
            has_arm = arms.has_value(encoding, values, treatment.covariate)
        used = at_risk & has_arm
        if len(unused := values[~used]):
            values, outcomes = values[used], outcomes[used]
        if not outcomes.causes:
            raise ValueError(
                "The treatment is not known for any subject who had an event. Fill it in, or "
                "name no treatment."
            )
        if outcomes.entry is not None and not outcomes.entry.any():
            outcomes = replace(outcomes, entry=None)
        plan = make_plan(self.get_params(), n_pairs, outcomes, values.shape[1])
        plan = replace(plan, treatment=treatment)
        models = plan.fit(values, encoding.n_levels, outcomes, self._threads, progress)

        self._models, self._used, self._unused = models, used, unused
        self._folds = Folds(self._model.training, outcomes, plan)
        self._voids = Voids(self._model.training)
        self._describe(encoding, plan.settings, outcomes)
        self.arms_ = arms.arm_names(encoding, treatment) if treatment else ()
        self.start_, self.left_out_ = plan.usual_start, np.flatnonzero(~used)
        self.min_samples_leaf_ = self._model.ensemble.settings.min_leaf
        self.converged_ = all(model.guide.converged for model in models.by_cause.values())
        for note in self._notes(outcomes, at_risk, has_arm):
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

    def predict_band(
        self,
        X: Any,
        times: ArrayLike | None = None,
        alpha: float = 0.05,
        method: str = "guided",
        n_draws: int = 1000,
        *,
        start: float | None = None,
        progress: Progress | None = None,
    ) -> list[Band]:
        """Each subject's cumulative hazard of any event, with a band that aims to hold the true
        curve at all times at once, up to its ``supported_until``.

        Parameters
        ----------
        X : pandas.DataFrame or array
            Subjects who were not among the training rows. Columns are matched by name.
        times : array-like or None
            In any order. None means the event times after the start, thinned to at most 200.
        alpha : float
            One minus the confidence level.
        method : {"guided"}
        n_draws : int
            The normal vectors simulated to find the critical value.
        start : float or None
            The curve is for those who are still free of every event at this time. None means
            ``start_``. Times keep their origin: five years on from a start of 2 is time 7.
        """
        check_band_options(alpha, method, n_draws, self.methods)
        return self._bands(X, times, self._target(None, start), alpha, n_draws, progress)

    def predict_incidence(
        self,
        X: Any,
        cause: int = 1,
        times: ArrayLike | None = None,
        alpha: float = 0.05,
        n_draws: int = 1000,
        *,
        start: float | None = None,
        progress: Progress | None = None,
    ) -> list[Band]:
        """Each subject's chance of having had this cause's event before any other, with its band.

        All causes' incidences, and the survival of :meth:`predict_band`, add up to 1. The other
        arguments are that method's.
        """
        check_band_options(alpha, "guided", n_draws, self.methods)
        target = self._target(cause, start)
        check_cause(cause, self.causes_)
        return self._bands(X, times, target, alpha, n_draws, progress)

    def predict_benefit(
        self,
        X: Any,
        arm: Hashable,
        against: Hashable,
        times: ArrayLike | None = None,
        alpha: float = 0.05,
        n_draws: int = 1000,
        *,
        cause: int | None = None,
        start: float | None = None,
        progress: Progress | None = None,
    ) -> list[Band]:
        """Each subject's survival in one arm of the treatment, less that in another, with its band.

        It is the benefit among subjects at this one's level of risk, and with their values of the
        modifiers. Unless the arms were randomised, it is an association.

        Parameters
        ----------
        X : pandas.DataFrame or array
            Its treatment column is ignored, and may be absent.
        arm, against
            Two of ``arms_``. Where subjects like this one did not have both, the band has the flag
            "no_overlap", and no time is supported.
        cause : int or None
            If given, it is the difference in that cause's incidence, so a benefit is negative.

        The other arguments are those of :meth:`predict_band`.
        """
        check_band_options(alpha, "guided", n_draws, self.methods)
        target, treatment = self._target(cause, start), self._treatment
        if treatment is None:
            raise ValueError(
                "This forest was fitted with no treatment named. Fit "
                "GuidedSurvivalForest(treatment=...) with the column that holds the arms."
            )
        first, second = (arms.arm_code(self._encoding, treatment, own) for own in (arm, against))
        if first == second:
            raise ValueError(f"arm and against are both {arm!r}. Give two different arms.")
        subjects = self._encode(arms.without_arm(self._encoding, X, treatment.covariate))
        subjects[:, treatment.covariate] = first
        return self._benefits(subjects, second, times, target, alpha, n_draws, True, progress)

    def predict_difference(
        self,
        row_a: Any,
        row_b: Any,
        times: ArrayLike | None = None,
        alpha: float = 0.05,
        method: str = "guided",
        n_draws: int = 1000,
        *,
        scale: str | None = None,
        cause: int | None = None,
        start: float | None = None,
        progress: Progress | None = None,
    ) -> Band:
        """A band for a's curve minus b's, which is an association and not a treatment effect.

        Given a ``cause``, the curves are its incidences. Otherwise they are for any event, and
        ``scale`` is "cumulative_hazard", the default, or "survival". Each row is a Series, a dict,
        a flat array or a table of one row. The other arguments are those of :meth:`predict_band`.
        For one subject in two arms of the treatment, it is the band of :meth:`predict_benefit`.
        """
        check_band_options(alpha, method, n_draws, self.methods)
        on_survival = is_on_survival(scale, cause)
        target = self._target(cause, start)
        (grid, order), rows = self._grid(times, target.start), self._encode_pair(row_a, row_b)
        if self._treatment and only_arms_differ(rows, self._treatment.covariate):
            against = rows[1, self._treatment.covariate]
            options = times, target, alpha, n_draws, on_survival, progress
            return self._benefits(rows[:1], against, *options)[0]
        both, overlap = self._models.compare(rows, grid, target, self._threads, progress)
        with one_blas_thread():
            band = guided_band(both, order, float(alpha), n_draws, self._seed, overlap, on_survival)
        return self._vetted(self._on_its_scale(band, target), rows)

    def predict(
        self, X: Any, *, cause: int | None = None, start: float | None = None
    ) -> np.ndarray:
        """A risk score for each subject: their chance of having had the event, averaged over the
        training events' times."""
        return self._risks(self._new(X), None, self._target(cause, start))

    def score(self, X: Any, y: ArrayLike, entry: ArrayLike | None = None) -> float:
        """Harrell's concordance index, for any event. Given ``entry``, a subject is compared only
        with events that came after it. After a fit with delayed entry, it warns without."""
        risk, own = self.predict(X), self._folds.outcomes
        return concordance(y, entry, risk, own.entry is not None and own.common_entry is None)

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

    def to_formula(self, cohort: Cohort | None = None) -> Formula:
        """A model to share, which predicts as this forest does and holds none of its rows.

        ``cohort`` gives only words: its name, the unit of time, the events' names, and what it
        says of each covariate. Too small a cohort, or one with too many covariates, is refused.
        """
        check_is_fitted(self)
        return make_formula(self._models.by_cause, self._encoding, self.start_, cohort)

    def _bands(
        self,
        X: Any,
        times: ArrayLike | None,
        target: Target,
        alpha: float,
        n_draws: int,
        progress: Progress | None,
    ) -> list[Band]:
        grid, order = self._grid(times, target.start)

        def band(subject: Account) -> Band:
            found = guided_band([subject], order, float(alpha), n_draws, self._seed)
            return self._on_its_scale(found, target)

        subjects = self._encode(X)
        bands = self._models.with_accounts(band, subjects, grid, target, self._threads, progress)
        return [self._vetted(own, row[None]) for own, row in zip(bands, subjects, strict=True)]

    def _benefits(
        self,
        subjects: np.ndarray,
        against: float,
        times: ArrayLike | None,
        target: Target,
        alpha: float,
        n_draws: int,
        on_survival: bool,
        progress: Progress | None,
    ) -> list[Band]:
        """`subjects` are in the first arm."""
        grid, order = self._grid(times, target.start)

        def band(both: list[Account], shared: Overlap) -> Band:
            found = guided_band(both, order, float(alpha), n_draws, self._seed, shared, on_survival)
            return self._on_its_scale(found, target)

        assert self._treatment is not None
        pairs = np.stack([subjects, subjects], axis=1)
        pairs[:, 1, self._treatment.covariate] = against
        bands = self._models.compare_arms(
            band, subjects, against, grid, target, self._threads, progress
        )
        return [self._vetted(own, pair) for own, pair in zip(bands, pairs, strict=True)]

    def _vetted(self, band: Band, subjects: np.ndarray) -> Band:
        """A band supports no time if it rests on an arm that such subjects did not have."""
        if not self._treatment:
            return band
        place = self._treatment.covariate
        for subject, unknown in zip(subjects, self._model.gaps.unknown(subjects), strict=True):
            arm = subject[place]
            if not unknown[place] and self._voids.of(place, arm, arm, ~unknown).around(subject):
                return replace(band, supported_until=0.0, flags=(*band.flags, "no_overlap"))
        return band

    @property
    def _treatment(self) -> Treatment | None:
        return self._model.guide.terms.treatment

    def _encode(self, X: Any) -> np.ndarray:
        check_is_fitted(self)
        subjects = self._encoding.encode(X, not_asked=UNASKED)
        return arms.checked(self._encoding, self._treatment, subjects)

    def _on_its_scale(self, band: Band, target: Target) -> Band:
        band = self._placed(band)
        return band if target.cause is None else as_incidence(band, target.cause)

    @property
    def _seed(self) -> int:
        return self._ensemble.settings.seed

    def _notes(self, outcomes: Outcomes, at_risk: np.ndarray, has_arm: np.ndarray) -> Iterator[str]:
        if not at_risk.all():
            rows = describe_rows(~at_risk, "subject")
            yield f"Left out for having no time at risk, as entry equals exit: {rows}."
        if not has_arm.all():
            rows = describe_rows(~has_arm, "subject")
            yield f"Left out because their treatment is not known: {rows}."
        if self.start_ and outcomes.common_entry is None:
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
        subjects = EncodedSubjects.new(training, np.empty((len(used), len(training.values))))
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
