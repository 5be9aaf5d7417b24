"""What a file says about how its numbers came about. It is all plain text."""

from survband_app.study import (
    NOT_A_DEVICE,
    NOT_AN_EFFECT,
    Results,
    Study,
    at_time,
    cohort_size,
    confidence,
    number,
)
from survband_core.cohort import sample_of
from survband_core.messages import counted

CITATION = (
    "Formentini, Liang and Zhu. Confidence Band Estimation for Survival Random Forests. "
    "arXiv:2204.12038."
)
_ROLE_TITLES = {
    "time": "Follow-up column",
    "start": "Start date column",
    "censored_time": "Follow-up column for the censored",
    "closing_date": "Closing date",
    "event": "Event column",
    "event_values": "Values that mean the event",
    "label": "Identifier column",
    "keep": "Rows kept",
}
_CORRECTIONS = {
    "smoothed": "The covariance was projected to the nearest positive definite matrix and its "
    "diagonal was smoothed.",
    "projected": "The covariance was projected to the nearest positive definite matrix.",
    "pooled": "The band is survband's pooled variant, which pools the patients in those leaves "
    "before estimating and takes its covariance from the same pairs; it is not part of the "
    "published method.",
}


def data_facts(study: Study) -> dict[str, str]:
    cohort, y = study.cohort, study.cohort.y
    sample = sample_of(cohort)
    left_out = [cohort.labels[row] for row in sorted(study.plan.held_out)]
    return {
        "Data": cohort.name,
        **({"Source": f"{sample.about} {sample.credit}."} if sample else {}),
        "Size": cohort_size(cohort, "patient"),
        "Censored": f"{(~y['event']).sum():,} ({(~y['event']).mean():.0%})",
        "Longest follow-up": at_time(y["time"].max(), cohort.time_unit),
        **{_ROLE_TITLES.get(role, role): value for role, value in study.roles.items()},
        "Left out of training": ", ".join(left_out) or "nobody",
    }


def settings_facts(results: Results) -> dict[str, str]:
    plan, settings = results.study.plan, results.study.settings
    return {
        "Pairs of trees (B)": f"{plan.n_pairs:,}",
        "Patients per tree (k)": f"{plan.subsample_size:,}",
        "Fewest patients in a leaf (node size)": f"{plan.node_size:,}",
        "Covariates tried at each split (mtry)": f"{plan.mtry:,}",
        "Band": f"{confidence(settings.alpha)}, {settings.method}",
        "Simulated curves (M)": f"{settings.n_draws:,}",
        "Random seed": str(plan.seed),
        "survband version": results.version,
    }


def caveats(results: Results) -> list[str]:
    study = results.study
    target = (
        "The pooled band aims to hold the true curve, up to where the chart fades. The evidence "
        "for that comes from simulation, not from a theorem."
        if study.settings.method == "pooled"
        else "The band is for the forest's average prediction, which may not be the true curve."
    )
    bands = [*(shown.band for shown in results.bands), *filter(None, [results.difference])]
    shift = max(band.seed_shift for band in bands)
    unstable = (
        f"Not every band is stable: another random seed would move the limits by up to about "
        f"{shift:.0%} of the band's width. More pairs of trees would steady them."
    )
    return [
        NOT_A_DEVICE,
        target,
        *([] if all(band.stable for band in bands) else [unstable]),
        "Where a chart fades, too few similar patients remain. The band can look narrow there and "
        "still be wrong.",
        "A band is for the risk among similar patients. It is not a range for one person's time "
        "of event.",
        *([NOT_AN_EFFECT] if study.compared else []),
        "The method assumes independent patients from one population, who left the study for "
        "reasons unrelated to their outlook. Nothing here shows that the model holds elsewhere.",
    ]


def methods_paragraph(results: Results) -> str:
    study = results.study
    plan, settings, (n_rows, n_covariates) = study.plan, study.settings, study.cohort.X.shape
    return (
        f"A random survival forest was fitted to {counted(n_rows - len(plan.held_out), 'patient')} "
        f"with survband {results.version} (seed {plan.seed}); any patient from the data whose "
        f"curve is shown was left out. It had {plan.n_pairs:,} pairs of trees, the two of a pair "
        f"grown on disjoint subsamples of {plan.subsample_size:,}, with log-rank splits among "
        f"{plan.mtry:,} of {counted(n_covariates, 'covariate')} drawn at each node and at least "
        f"{counted(plan.node_size, 'patient')} in a leaf. Cumulative hazards are Nelson–Aalen "
        "estimates from the leaves in which a patient falls, and survival is exp(−cumulative "
        f"hazard). Simultaneous {confidence(settings.alpha)} confidence bands at "
        f"{counted(len(results.bands[0].band.times), 'event time')} were built from the covariance "
        f"between paired trees (Formentini, Liang and Zhu). {_CORRECTIONS[settings.method]} The "
        f"critical value for α = {number(settings.alpha)} came from {settings.n_draws:,} normal "
        "draws. Limits for survival at a time, the median and the restricted mean are the extremes "
        "over all non-increasing curves within the band. A curve counts as supported up to the "
        "median, over the trees, of the last observed time in the patient's leaf."
    )
