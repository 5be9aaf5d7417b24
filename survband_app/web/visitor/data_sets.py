"""The visitor's choices for each data set that they have used."""

from survband_app.study import EVERYONE, Study, usual_horizons
from survband_app.study.wording import Name
from survband_app.web.visitor.choices import Choices
from survband_app.web.visitor.entries import Entries
from survband_app.web.visitor.state import current_cohort, current_roles, kept
from survband_core.cohort import ALL_SAMPLES, Cohort

_SAMPLES = {sample.title for sample in ALL_SAMPLES.values()}


def choices_for(cohort: Cohort) -> Choices:
    """Carried over when the visitor returns to a file, or reads it in another way."""
    earlier = _with_data().get(cohort.name)
    if earlier and earlier.cohort is cohort:
        return _put_last(earlier)
    choices = Choices(
        cohort, [], usual_horizons(cohort), roles=current_roles(), named=names_for(cohort)
    )
    choices.cause = next(iter(choices.cause_codes), None)
    known = _without_data() | {name: Entries.of(own) for name, own in _with_data().items()}
    if cohort.name in known:
        known[cohort.name].restore(choices)
    elif similar := [entries for entries in known.values() if entries.suit(cohort)]:
        similar[-1].lend_patients(choices)
    if not cohort.X.shape[1]:
        choices.labels = []
        choices.add(EVERYONE, shown=True)
    if not choices.labels:
        choices.labels = choices.examples
        choices.unchosen.update(choices.subjects)
    return _put_last(choices)


def adopt(study: Study) -> Choices:
    """Make a saved study's choices the visitor's."""
    _names()[study.cohort.name] = dict(study.named)
    choices = Choices(
        study.cohort,
        [subject.label for subject in study.subjects],
        study.horizons,
        roles=study.roles,
        new={subject.label: subject for subject in study.new_patients},
        pair=tuple(subject.label for subject in study.compared or ()),
        view=study.view,
        method=study.settings.method,
        consultation=study.consultation,
        cause=study.cause,
        chosen_start=study.chosen_start,
        named=names_for(study.cohort),
        uploaded=study.from_list,
        preface=study.preface,
        unchosen=set(study.unchosen),
        has_picked=bool(study.unchosen),
    )
    return _put_last(choices)


def names_for(cohort: Cohort) -> dict[str, Name]:
    """What the visitor called these data's covariates, even before the data are in use."""
    return _names().setdefault(cohort.name, {})


def earlier_data() -> Choices | None:
    """The last of the visitor's own data sets before the one in use."""
    now = choices_for(current_cohort())
    return next((x for x in _with_data().values() if x is not now and _is_own(x)), None)


def worth_keeping() -> Choices:
    """Those in use, but a look at a sample must not take the place of the visitor's own data."""
    now = choices_for(current_cohort())
    return now if _is_own(now) else earlier_data() or now


def _is_own(choices: Choices) -> bool:
    return choices.cohort.name not in _SAMPLES


def _names() -> dict[str, dict[str, Name]]:
    return kept("names", dict)


def _with_data() -> dict[str, Choices]:
    """By name, in order of use."""
    return kept("choices", dict)


def _without_data() -> dict[str, Entries]:
    return kept("entries", dict)


def _put_last(choices: Choices) -> Choices:
    """Data are held for these choices and for one earlier file; patients are held for all."""
    with_data, name = _with_data(), choices.cohort.name
    with_data.pop(name, None)
    _without_data().pop(name, None)
    for old in [each.cohort.name for each in with_data.values() if _is_own(each)][:-1]:
        _without_data()[old] = Entries.of(with_data.pop(old))
    with_data[name] = choices
    return choices
