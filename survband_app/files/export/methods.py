"""A paragraph for the methods section of a paper. It is plain text."""

from survband_app.study import Results
from survband_app.study.wording import confidence, number
from survband_core.cohort import enters_late
from survband_core.messages import counted

CITATION = (
    "Formentini, Liang and Zhu. Confidence Band Estimation for Survival Random Forests. "
    "arXiv:2204.12038."
)
_CORRECTIONS = {
    "smoothed": "The covariance was projected to the nearest positive definite matrix and its "
    "diagonal was smoothed.",
    "projected": "The covariance was projected to the nearest positive definite matrix.",
    "pooled": "The band is survband's pooled variant, which pools the patients in those leaves "
    "before estimating and takes its covariance from the same pairs; it is not part of the "
    "published method.",
}
_READ_OUTS = (
    "Limits for survival at a time, the median and the restricted mean are the extremes over all "
    "non-increasing curves within the band."
)
_INCIDENCE_READ_OUTS = (
    "Limits for the incidence at a time and for the restricted mean time lost are the extremes "
    "over all non-decreasing curves within the band."
)


def methods_paragraph(results: Results) -> str:
    study, opening = results.study, ""
    if landmark := study.cohort.landmark:
        changes = " Changes since the start were covariates too." * bool(landmark.changes)
        opening = (
            f"This is a landmark analysis of the {len(study.cohort.y):,} of "
            f"{counted(len(landmark.source.y), 'patient')} who were "
            f"{study.terms.at_start(landmark.time)}, each with the last value of each covariate "
            f"that was known by then.{changes} "
        )
    if not study.cohort.X.shape[1]:
        return opening + _alike(results)
    return opening + (_guided(results) if study.plan.is_guided else _paired(results))


def _alike(results: Results) -> str:
    study = results.study
    return (
        f"A {'guided' if study.plan.is_guided else 'random'} survival forest {_fitted(results)} "
        f"With no covariates it has nothing to split on, so its curve is the whole "
        f"cohort's. {_bands(results)} are the forest's. {_critical_value(results)} "
        f"{_outcomes(results)}"
    )


def _paired(results: Results) -> str:
    return (
        f"A random survival forest {_fitted(results)} It had {_trees(results)} Cumulative hazards "
        "are Nelson–Aalen estimates from the leaves in which a patient falls, and survival is "
        f"exp(−cumulative hazard). {_bands(results)} were built from the covariance between paired "
        f"trees (Formentini, Liang and Zhu). {_CORRECTIONS[results.study.settings.method]} "
        f"{_critical_value(results)} {_READ_OUTS} A curve counts as supported up to the median, "
        "over the trees, of the last observed time in the patient's leaf."
    )


def _guided(results: Results) -> str:
    return (
        f"A guided survival forest {_fitted(results)} The guide is a ridge-penalised Cox model on "
        "normal scores of the covariates' ranks, with splines, products and time-varying effects "
        "for the ten strongest columns, any thresholds and interactions of up to three that its "
        "residuals plainly call for, penalties chosen by marginal likelihood, and Efron's handling "
        "of ties. Covariates too many for the events enter as principal components. "
        f"The forest had {_trees(results)} Each tree "
        "gives weight to the patients in the same leaf whom it was not trained on. The cumulative "
        "hazard is a Breslow–Efron estimate with these weights, adjusted by the guide, and "
        f"survival is exp(−cumulative hazard). {_bands(results)} take their covariance from "
        "influence functions, with a variance component, estimated from the residuals, for what "
        "the guide has missed, and have gamma limits after Fay and Feuer. "
        f"{_critical_value(results)} {_outcomes(results)} A curve counts as supported while at "
        "least five patients are at risk in effect, and similar patients are still being followed. "
        "This method is survband's own: it is not part of the published method of Formentini, "
        "Liang and Zhu, and the evidence that its bands hold comes from simulation."
    )


def _outcomes(results: Results) -> str:
    """What was done about competing events, delayed entry and the start, and what was read out."""
    study, terms, said = results.study, results.study.terms, []
    if terms.causes:
        curves = (
            f"for the first of these events, {terms.name()}"
            if study.cause is None
            else f"the cumulative incidence of {terms.name(study.cause)}"
        )
        said.append(
            f"The events ({', '.join(terms.causes)}) were treated as competing: each had its own "
            "guide and trees for its cause-specific hazard, with the others as censoring, and the "
            "hazards were combined as in the Aalen–Johansen estimator, with a band that allows "
            f"for the uncertainty in all of them. The curves are {curves}."
        )
    if terms.by_age:
        said.append("Age was the time scale.")
    if enters_late(study.cohort):
        said.append(
            "Patients were at risk only after their entry (left truncation), which was assumed "
            "independent of the outcome given the covariates."
        )
        if n_unused := len(study.cohort.y) - len(study.plan.held_out) - study.plan.n_training:
            said.append(f"We left out {counted(n_unused, 'patient')} with no time at risk.")
    if study.start:
        said.append(f"Curves are conditional on being {terms.at_start(study.start)}.")
    return " ".join([*said, _READ_OUTS if study.cause is None else _INCIDENCE_READ_OUTS])


def _fitted(results: Results) -> str:
    plan = results.study.plan
    return (
        f"was fitted to {counted(plan.n_training, 'patient')} with "
        f"survband {results.version} (seed {plan.seed}); any patient from the data whose curve is "
        "shown was left out."
    )


def _trees(results: Results) -> str:
    plan = results.study.plan
    leaves = (
        f"at least {counted(plan.node_size, 'patient')} in a leaf"
        if plan.node_size
        else "a node size set from the numbers of patients and events"
    )
    return (
        f"{plan.n_pairs:,} pairs of trees, the two of a pair grown on disjoint subsamples of "
        f"{plan.subsample_size:,}, with log-rank splits among {plan.mtry:,} of "
        f"{counted(plan.cohort.X.shape[1], 'covariate')} drawn at each node and {leaves}."
    )


def _bands(results: Results) -> str:
    return (
        f"Simultaneous {confidence(results.study.settings.alpha)} confidence bands at "
        f"{counted(len(results.bands[0].band.times), 'event time')}"
    )


def _critical_value(results: Results) -> str:
    settings = results.study.settings
    return (
        f"The critical value for α = {number(settings.alpha)} came from {settings.n_draws:,} "
        "normal draws."
    )
