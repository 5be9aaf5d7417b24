"""What a file says about how its numbers came about. It is all plain text."""

import numpy as np

from survband_app.study import MAX_SHOWN, Results, Study, never_at_risk
from survband_app.study.wording import (
    NOT_A_DEVICE,
    NOT_AN_EFFECT,
    aims_at_truth,
    cohort_size,
    confidence,
    percent,
)
from survband_app.version import VERSION
from survband_core.cohort import enters_late, measured_again, sample_of
from survband_core.messages import counted, listed

_ROLE_TITLES = {
    "time": "Follow-up column",
    "start": "Start date column",
    "censored_time": "Follow-up column for the censored",
    "closing_date": "Closing date",
    "event": "Event column",
    "event_values": "Values that mean the event",
    "entry": "Entry column",
    "competing_event": "Second event's column",
    "competing_time": "Second event's time",
    "competing_values": "Values that mean another event",
    "composite": "Whichever event comes first counts",
    "label": "Identifier column",
    "keep": "Rows kept",
    "visit_time": "Time of each visit",
    "first_row": "Only each patient's first row",
    "join": "Joined to",
}
_COMPETING = (
    "The chance of one event depends on the others too: it can be low because another event "
    "tends to come first."
)
_DELAYED = (
    "With delayed entry, those who entered late are taken to be like those with the same "
    "covariates who were already being followed. A covariate stands for all times, whenever it "
    "was measured."
)
_LATEST = (
    "At a landmark each value is the latest that was known, however old. The answer holds for "
    "patients who are measured about as often as those in the data."
)


def data_facts(study: Study) -> dict[str, str]:
    cohort, terms, codes = study.cohort, study.terms, study.cohort.y["event"].astype(int)
    sample = sample_of(cohort)
    left_out = [cohort.labels[row] for row in sorted(study.plan.held_out)]
    by_cause = [f"{name} ({np.sum(codes == k):,})" for k, name in enumerate(terms.causes, 1)]
    facts = {
        "Data": cohort.name,
        "Source": sample and f"{sample.about} {sample.credit}.",
        "Event": None if terms.causes else cohort.event_name,
        "Competing events": ", ".join(by_cause),
        "Size": cohort_size(cohort, "patient"),
        "Censored": f"{np.sum(codes == 0):,} ({percent(float(np.mean(codes == 0)))})",
        "Followed until" if terms.by_age else "Longest follow-up": terms.about(
            cohort.y["time"].max()
        ),
        **_entry_facts(study),
        **{_ROLE_TITLES.get(role, role): value for role, value in study.roles.items()},
        "Left out of training": ", ".join(left_out) or "nobody",
        "Curves are for": terms.causes and terms.name(study.cause),
        "Curves start": terms.for_those(study.start),
    }
    return {title: fact for title, fact in facts.items() if isinstance(fact, str) and fact}


def _entry_facts(study: Study) -> dict[str, str]:
    cohort = study.cohort
    if landmark := cohort.landmark:
        reached = f"{len(cohort.y):,} of {counted(len(landmark.source.y), 'patient')}"
        return {
            "Landmark": f"{study.terms.at(landmark.time)}, reached by {reached}",
            "Values as they were then": listed(map(study.naming.title, measured_again(cohort)), 40),
        }
    if cohort.entry is None:
        return {}
    n_late, latest = np.count_nonzero(cohort.entry), study.terms.about(cohort.entry.max())
    unused = sorted(never_at_risk(cohort))
    return {
        "Delayed entry": f"{counted(int(n_late), 'patient')}, the last at {latest}",
        "Left out for having no time at risk": listed([cohort.labels[row] for row in unused], 20),
    }


def settings_facts(results: Results) -> dict[str, str]:
    plan, settings = results.study.plan, results.study.settings
    return {
        "Pairs of trees (B)": f"{plan.n_pairs:,}",
        "Patients per tree (k)": f"{plan.subsample_size:,}",
        "Fewest patients in a leaf (node size)": f"{plan.node_size:,}"
        if plan.node_size
        else "automatic",
        "Covariates tried at each split (mtry)": f"{plan.mtry or 0:,}",
        "Band": f"{confidence(settings.alpha)}, {settings.method}",
        "Simulated curves (M)": f"{settings.n_draws:,}",
        "Random seed": str(plan.seed),
        "survband version": results.version,
    }


def caveats(results: Results) -> list[str]:
    study = results.study
    target = (
        f"The {study.settings.method} band aims to hold the true curve, up to where the chart "
        "fades. It is survband's own, and the evidence for it comes from simulation, not from a "
        "theorem."
        if aims_at_truth(study.settings.method)
        else "The band is for the forest's average prediction, which may not be the true curve."
    )
    bands = [*(shown.band for shown in results.bands), *filter(None, [results.difference])]
    shift = max(band.seed_shift for band in bands)
    unstable = (
        f"Not every band is stable: another random seed would move the limits by up to about "
        f"{shift:.0%} of the band's width. More pairs of trees would steady them."
    )
    flagged = [shown.label for shown in results.bands if shown.band.flags]
    flags = (
        f"The band is flagged for patient{'s' * (len(flagged) > 1)} {listed(flagged, MAX_SHOWN)}. "
        "Read the caution that comes with it before relying on it."
    )
    as_saved = (
        f"The bands and their read-outs are as survband {results.version} saved them. Everything "
        f"else, including any model check or account of the method, comes from survband {VERSION}, "
        "whose bands may differ."
    )
    return [
        NOT_A_DEVICE,
        *([] if results.version == VERSION else [as_saved]),
        target,
        *([flags] if flagged else []),
        *([] if all(band.stable for band in bands) else [unstable]),
        "Where a chart fades, too few similar patients remain. The band can look narrow there and "
        "still be wrong.",
        "A band is for the risk among similar patients. It is not a range for one person's time "
        "of event.",
        *([NOT_AN_EFFECT] if study.compared else []),
        *([] if study.cause is None else [_COMPETING]),
        *([_DELAYED] if enters_late(study.cohort) else []),
        *([_LATEST] if measured_again(study.cohort) else []),
        "The method assumes independent patients from one population, who left the study for "
        "reasons unrelated to their outlook. Nothing here shows that the model holds elsewhere.",
    ]
