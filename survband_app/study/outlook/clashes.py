"""Values that no patient in the data has, or hardly any, in words."""

from survband_app.study.outlook.consultation import ages_followed
from survband_app.study.outlook.form import Form
from survband_app.study.subjects import Subject
from survband_app.study.wording import Terms
from survband_core.cohort import Cohort
from survband_core.explanation import Clash
from survband_core.messages import counted

_SIDES = {0: "", 1: " or more", -1: " or less"}
_DATE_SIDES = {0: "", 1: " or later", -1: " or earlier"}


def clash_text(clash: Clash, form: Form, subject: Subject) -> str:
    fields = [form.field(place) for place in clash.places]
    named = [field.named(subject) for field in fields]
    if clash.sides is None:
        whom = f"only {counted(clash.count, 'patient')}" if clash.count else "no patient"
        more = "later" if fields[0].is_date else "more"
        return f"{named[0]} is {more} than {named[1]}, which is so for {whom} in the data."
    if len(fields) == 1:
        return _alone(clash, form, named[0])
    *firsts, last = (
        text + (_DATE_SIDES if field.is_date else _SIDES)[side]
        for text, field, side in zip(named, fields, clash.sides, strict=True)
    )
    first = " and ".join(firsts)
    if clash.among < 2 or clash.count == clash.among:
        whom = f"Only {counted(clash.count, 'patient')}" if clash.count else "No patient"
        return f"{whom} in the data {'have' if clash.count > 1 else 'has'} {first} with {last}."
    few = f"Only {clash.count:,}" if clash.count else "None"
    verb = "have" if clash.count > 1 else "has"
    return f"{few} of the {clash.among:,} patients with {first} {verb} {last}."


def age_text(cohort: Cohort, age: float) -> str:
    terms = Terms.of(cohort)
    youngest, oldest = map(terms.about, ages_followed(cohort))
    return (
        f"The data have nobody to go by at {terms.about(age)}: they run from {youngest} to the "
        f"last event, at {oldest}."
    )


def _alone(clash: Clash, form: Form, named: str) -> str:
    (place,), (side,) = clash.places, clash.sides or (0,)
    if not side:
        return f"No patient in the data has {named}, so it counts as not entered."
    bounds, field = form.ties.bounds(place), form.field(place)
    least, most = field.text(bounds.least), field.text(bounds.most)
    instead = "" if clash.stops else f" The answer is as for {most if side > 0 else least}."
    return f"No patient in the data has {named}: they range from {least} to {most}.{instead}"
