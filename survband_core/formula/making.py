"""From a fitted forest's guides to a formula. docs/formula.md gives the reasons.

The allowances were chosen by simulation, on the development populations. Changing one means
running that study again.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple, Protocol

import numpy as np

from survband_core.bands import FEW_EVENTS, FollowUp
from survband_core.blas import one_blas_thread
from survband_core.cohort import Cohort, Encoding, Outcomes, measured_again
from survband_core.forest import FollowUpEnds, Training
from survband_core.formula.fitting import Fit, fit_cause
from survband_core.formula.formula import Formula, as_json
from survband_core.formula.parts import (
    FEWEST,
    FORMAT,
    VERSION,
    About,
    Cause,
    Critical,
    Feature,
    Parts,
    Variable,
)
from survband_core.formula.points import Points, make_points
from survband_core.formula.rounding import rounded
from survband_core.formula.stand_ins import make_stand_ins
from survband_core.formula.steps import SharedSteps, Step, last_time, own_steps, within
from survband_core.formula.terms import Drafts, Features
from survband_core.formula.voids import make_arms
from survband_core.guide import Gaps, Guide, Side, fit_guide
from survband_core.messages import Refusal, counted, quoted

FEWEST_ROWS, FEWEST_EVENTS = 50, 20
_ROWS_PER_COLUMN, _MOST_COLUMNS = 3, 150
_LARGEST = 800_000  # characters, which leaves room in a page of 1 MB
CRITICAL = Critical(band=2.45, one_time=1.96, benefit=2.6, benefit_one_time=2.0)
# The formula has no neighbours to mend it. So it allows for more than the guide is found to miss:
# by this share, which halves at so many rows, as the measuring gets surer.
_MORE_MISSED, _SURE_ROWS = 0.6, 5000
_ALIKE = 10.0  # times √n: it also allows for chance in a count of so many like patients
_FIRST_NOISE = 3.0  # times its count's, as a straight line is furthest out in the first step
_NEIGHBOURS = 1.0  # times √n: when one of so many would be left, support ends


class Source(Protocol):
    """What a guided forest has for each cause."""

    @property
    def guide(self) -> Guide: ...
    @property
    def training(self) -> Training: ...
    @property
    def gaps(self) -> Gaps: ...
    @property
    def follow_up(self) -> FollowUp: ...
    @property
    def ends(self) -> FollowUpEnds | None: ...


class _Span(NamedTuple):
    start: float
    end: float


def make_formula(
    models: Mapping[int, Source], encoding: Encoding, start: float, cohort: Cohort | None = None
) -> Formula:
    """`models` are in the order in which tied events take their turns, the commonest last."""
    if not isinstance(cohort, Cohort | None):
        raise TypeError("cohort must be as read_cohort or load_sample returns it.")
    if not encoding.covariates:
        raise Refusal("With no covariates there is no formula: share the cohort's own curve.")
    with one_blas_thread():
        formula = Formula(_parts(models, encoding, start, cohort))
    if len(as_json(formula)) > _LARGEST:
        raise Refusal(
            "This model has too many terms to fit in a formula. Keep fewer covariates, or join "
            "some kinds of event."
        )
    return formula


def _parts(
    models: Mapping[int, Source], encoding: Encoding, start: float, cohort: Cohort | None
) -> Parts:
    main = list(models.values())[-1]
    training, treatment = main.training, main.guide.terms.treatment
    span = _Span(start, last_time(main.follow_up.time, training.entry, start))
    events = {code: _events(own.training, span) for code, own in models.items()}
    names = dict(enumerate(cohort.causes, 1)) if cohort else {}
    _check_size(training, events, names)
    points = list(_points(encoding, training, [own.guide for own in models.values()]))
    steps = [own_steps(own, *span, len(models)) for own in events.values()]
    shared, features = SharedSteps.of(steps, *span), Features(points)

    fits, causes = [], []
    for turn, (code, model) in enumerate(models.items()):
        rows = training.position[np.argsort(model.training.position)]
        own = [replace(each, places=each.places[rows]) for each in points]
        drafts = Drafts(_narrow(model, own), own)
        for factor in [*filter(None, drafts.straight), *drafts.arms]:
            features.number(*factor)
        fit = fit_cause(drafts, features, model.training, steps[turn], span, len(models))
        missed = sum(each.variance for each in drafts.guide.unseen.by_shape)
        doubt = (1 + _MORE_MISSED / (1 + training.n_rows / _SURE_ROWS)) * missed + fit.left_out
        shares = shared.shares(steps[turn], turn)
        overall = _cohort_hazard(model.training, events[code], steps[turn])
        count = int(model.training.event.sum())
        causes.append(_cause(code, names.get(code), count, fit, overall, shares, doubt))
        fits.append(fit)

    arms = make_arms(treatment, training, features) if treatment else None
    sizes = np.average([fit.sizes for fit in fits], 0, [len(own) for own in events.values()])
    telling = np.any([own.gaps.telling for own in models.values()], axis=0)
    weights = np.sqrt(sizes) / max(np.sqrt(sizes).sum(), 1e-12)
    untils = _untils(main, points, shared.times)
    variables = [
        _variable(*each, cohort)
        for each in zip(points, training.values, telling, weights, untils, strict=True)
    ]
    floor, least_survival = _by_step(training, shared.times, events)
    gaps = sum(own.nearest == own.size - 1 for own in points if own.has_gap) + 0 * training.event
    few = min(map(len, events.values())) < FEW_EVENTS
    raised = {"not_converged": not all(fit.converged for fit in fits), "few_events": few}
    return Parts(
        format=FORMAT,
        version=VERSION,
        cohort=About(
            name=cohort.name if cohort else "",
            patients=training.n_rows,
            named=encoding.named,
            time_unit=cohort.time_unit if cohort else None,
            event_name=cohort.event_name if cohort else None,
            at_landmark=bool(cohort and cohort.landmark),
            latest=measured_again(cohort) if cohort else [],
            changes=list(cohort.landmark.changes) if cohort and cohort.landmark else [],
            by_age=bool(cohort and cohort.by_age),
            has_entry=training.entry is not None,
            long_time=float(f"{min(np.quantile(training.time, 0.9), span.end):.1g}"),
        ),
        covariates=variables,
        most_gaps=min(int(np.sort(gaps)[-FEWEST]), sum(bool(own.size) for own in points) - 1),
        features=[Feature(j, x[: variables[j].n_points].tolist()) for j, x in features.factors],
        stand_ins=make_stand_ins(features).tolist(),
        times=shared.times.tolist(),
        floor=floor,
        least_survival=least_survival,
        causes=causes,
        treatment=arms,
        critical=CRITICAL,
        flags=[flag for flag, is_raised in raised.items() if is_raised],
    )


def _events(training: Training, span: _Span) -> np.ndarray:
    times = training.time[training.event > 0]
    return times[within(times, *span)]


def _check_size(
    training: Training, events: Mapping[int, np.ndarray], names: Mapping[int, str]
) -> None:
    count = sum(map(len, events.values()))
    if training.n_rows < FEWEST_ROWS or count < FEWEST_EVENTS:
        raise Refusal(
            f"The cohort is too small for a formula: {counted(training.n_rows, 'patient')}, with "
            f"{counted(count, 'event')} while at least {FEWEST} were followed. It takes "
            f"{FEWEST_ROWS} patients and {FEWEST_EVENTS} such events, so that nothing in it rests "
            f"on fewer than {FEWEST}. Use more patients or longer follow-up."
        )
    for code, own in events.items():
        if len(own) < FEWEST:
            cause = quoted(names[code]) if code in names else code
            raise Refusal(
                f"The cause {cause} has too few events for a formula: {len(own)} while at least "
                f"{FEWEST} patients were followed, and it takes {FEWEST}. Join it with another."
            )


def _points(encoding: Encoding, training: Training, guides: Sequence[Guide]) -> Iterator[Points]:
    cuts: dict[int, list[float]] = {}
    for terms in (guide.terms for guide in guides):
        for side in (x for rule in terms.rules for x in rule.factors if isinstance(x, Side)):
            places = np.searchsorted(np.cumsum(side.chances), [0.02, 0.25, 0.5, 0.75, 0.98])
            cuts.setdefault(terms.scores[side.column].covariate, []).extend(side.cuts[places])
    treatment = guides[0].terms.treatment
    for j, (covariate, column) in enumerate(zip(encoding.covariates, training.values, strict=True)):
        is_arm = bool(treatment and j == treatment.covariate)
        if is_arm and np.unique(column, return_counts=True)[1].min() < FEWEST:
            raise Refusal(
                f"An arm of the treatment {quoted(covariate.name)} has fewer than {FEWEST} "
                "patients, which is too few for a formula. Leave them out, or join it with another."
            )
        yield make_points(covariate, column, cuts.get(j, ()), is_arm)


def _narrow(model: Source, points: Sequence[Points]) -> Guide:
    """A guide with no pool, whose components would be made of the rows themselves. Rare levels
    may have been all that crowded it."""
    guide, training = model.guide, model.training
    count = sum(
        (own.size - (own.size == 2) if own.covariate.n_levels else 1 + own.has_gap)
        for own in points
        if own.size
    )
    most = min(training.n_rows // _ROWS_PER_COLUMN, _MOST_COLUMNS)
    if guide.terms.pool and count <= most:
        plain = replace(training, values=np.array([own.values for own in points]))
        guide = fit_guide(plain, treatment=guide.terms.treatment)
    if guide.terms.pool or count > most:
        raise Refusal(
            f"There are too many terms for a formula: the covariates and their levels make "
            f"{count:,}, for {counted(training.n_rows, 'patient')} with "
            f"{counted(int(training.event.sum()), 'event')}. So many would say too much about each "
            "patient. Keep fewer covariates, chosen without looking at the outcome."
        )
    return guide


def _cohort_hazard(training: Training, events: np.ndarray, steps: Sequence[Step]) -> list[float]:
    """By a cause's own step: Σ 1 / (those at risk) over its events. Tied ones leave one by one."""
    gone = np.arange(len(events)) - np.searchsorted(events, events)
    at_risk = Outcomes(training.event, training.time, training.entry).n_at_risk(events) - gone
    firsts = np.cumsum([0, *(step.events for step in steps[:-1])])
    return rounded(np.add.reduceat(1 / np.maximum(at_risk, 1), firsts), 3)


def _cause(
    code: int,
    name: str | None,
    events: int,
    fit: Fit,
    overall: Sequence[float],
    shares: np.ndarray,
    doubt: float,
) -> Cause:
    """A part of a step has that part of its events."""
    own, part = shares.argmax(axis=0), shares.max(axis=0)
    noise = fit.noise[own] * np.where(own == 0, _FIRST_NOISE, 1)
    noise = np.divide(noise, part, out=np.zeros(len(part)), where=part > 0)
    return Cause(
        code=code,
        name=name,
        events=events,
        terms=fit.terms,
        risk_knots=fit.risk_knots,
        periods=fit.periods,
        coefficients=fit.coefficients,
        period=fit.period[own].tolist(),
        hazard=rounded(fit.hazard @ shares),
        cohort_hazard=rounded(overall @ shares),
        noise=rounded(noise.clip(max=1e6), 2),
        doubt=rounded(doubt, 2)[0],
    )


def _by_step(
    training: Training, times: np.ndarray, events: Mapping[int, np.ndarray]
) -> tuple[list[float], list[float]]:
    """The floor and the least survival, from how many are at risk. That is rounded, or its falls
    would tell when single patients left."""
    outcomes = Outcomes(training.event, training.time, training.entry)
    middles = (times[:-1] + times[1:]) / 2
    at_risk = np.maximum(outcomes.n_at_risk(middles), FEWEST)
    at_risk = np.array(rounded(FEWEST * (at_risk // FEWEST), 2))
    every = np.sort(np.concatenate(list(events.values())))
    hazard = np.append(0, np.cumsum(1 / outcomes.n_at_risk(every)))
    survival = np.exp(-hazard[np.searchsorted(every, middles)])
    root = np.sqrt(training.n_rows)
    least = survival * root / (_NEIGHBOURS * at_risk)
    least = np.minimum.accumulate(least[::-1])[::-1]
    return rounded(max(root / _ALIKE, 1) / at_risk, 2), rounded(least, 1)


def _untils(model: Source, points: Sequence[Points], times: np.ndarray) -> Iterator[list[float]]:
    """By point: the edge by which follow-up has ended for half of its patients."""
    ends = model.ends.by_row if model.ends else np.full(len(model.training.time), np.inf)
    for own in points:
        middles = np.full(own.size, np.inf)
        for point in range(own.size if np.isfinite(ends).any() else 0):
            near = abs(own.places - point)
            # A point's own patients, or the nearest ten.
            rows = near <= max(np.partition(near, FEWEST - 1)[FEWEST - 1], 0.5)
            middles[point] = np.sort(ends[rows])[rows.sum() // 2]
        edges = times[np.maximum(np.searchsorted(times, middles, side="right") - 1, 0)]
        yield edges.tolist() if (edges < times[-1]).any() else []


def _variable(
    points: Points,
    column: np.ndarray,
    is_telling: bool,
    weight: float,
    until: list[float],
    cohort: Cohort | None,
) -> Variable:
    covariate, count = points.covariate, len(points.codes)
    kind: Literal["number", "category", "ordered"] = (
        "number" if covariate.levels is None else "ordered" if covariate.ordered else "category"
    )
    knots = points.codes.tolist() if kind == "number" else []
    counts = np.bincount(points.nearest, minlength=count)[:count]
    if len(counts) > 2 and knots:  # the outermost knots are not for any patients of their own
        for end, inner in [(0, 1), (-1, -2)]:
            if np.sum(column == knots[end]) < FEWEST:
                counts[inner], counts[end] = counts[inner] + counts[end], 0
    shares = FEWEST * np.round(counts / FEWEST) / len(column)
    typical = (
        (abs(points.scores).argmin() if kind != "category" else counts.argmax()) if count else 0
    )
    gap = points.size - 1 if points.has_gap and is_telling else None
    name = covariate.name.item() if isinstance(covariate.name, np.generic) else covariate.name
    return Variable(
        name=name if isinstance(name, str | int) else str(name),
        kind=kind,
        description=cohort.descriptions.get(str(name), "") if cohort else "",
        is_date=bool(cohort and name in cohort.dates),
        knots=knots,
        levels=points.levels,
        shares=rounded(shares.clip(max=1), 2),
        complete=points.complete,
        other=count if points.has_other else None,
        gap=gap,
        whole=bool(knots and np.sum(column[~np.isnan(column)] % 1 != 0) == 0),
        typical=[*knots, *points.levels][typical] if count else None,
        weight=round(float(weight), 4),
        until=until[: count + points.has_other + (gap is not None)],
    )
