"""How to read the chart of bands."""

from survband_app.study.study import Study
from survband_app.study.wording import confidence
from survband_core.cohort import enters_late


def chart_caption(study: Study) -> str:
    """What it shows, in one sentence."""
    event = study.terms.event(study.cause)
    line = {
        "cumulative_hazard": f"the risk of {event.name} that builds up over time (higher is worse)",
        "survival": f"the share who {event.are_without}",
        "incidence": f"the share who {event.have_had}",
    }[study.scale]
    whom = f" who are {study.terms.at_start(study.start)}" if study.start else ""
    return (
        f"{'Each' if len(study.subjects) > 1 else 'The'} line is {line} among such patients{whom}, "
        f"with its {confidence(study.settings.alpha)} confidence band for all times at once."
    )


def chart_details(study: Study, for_file: bool = False) -> str:
    """The rest of how to read it."""
    pointwise = (
        " The dashed pointwise limits are meant for one time alone: a curve strays outside them "
        "somewhere much more often, which is why the band is wider."
    )
    name = study.terms.event(study.cause).name
    cross = "" if study.cause is None else ", a cross if another event came first"
    marker = f"A marker is the actual time of {name} (hollow if censored{cross}). "
    counts = "are for the whole cohort"
    if study.start:
        counts += f", from {study.terms.at(study.start)}"
    joining = " Patients join those at risk as they enter." * enters_late(study.cohort)
    marked = any(not (x.is_new or (for_file and x in study.unchosen)) for x in study.subjects)
    return (
        f"{marker if marked else ''}Where the chart "
        f"fades, too few similar patients remain. The counts below it {counts}.{joining}"
        f"{pointwise if study.view.pointwise else ''}"
    )


def start_note(study: Study) -> str:
    """Whom the curves are for, and why if nobody chose it. Nothing if they start at 0."""
    if not study.start:
        return ""
    why = "" if study.start != study.plan.usual_start else ": before then, too few had entered"
    if landmark := study.cohort.landmark:
        then = "then" if study.start == landmark.time else f"at {study.terms.at(landmark.time)}"
        why = f", by their latest values {then}"
    return f"The curves are {study.terms.for_those(study.start)}{why}."
