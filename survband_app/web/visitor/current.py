"""How any page gets the visitor's plan, forest, horizons and results.

The functions that take a ``slot`` (an ``st.empty``) may work behind a progress bar, and end the
page if that is cancelled or refused. So draw every control first.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from survband_app.study import (
    MAX_NEW,
    ForestPlan,
    KeptForest,
    Results,
    Study,
    Subject,
    SubjectBand,
    with_outcome,
)
from survband_app.version import VERSION
from survband_app.web.visitor.choices import Choices
from survband_app.web.visitor.data_sets import adopt, choices_for
from survband_app.web.visitor.progress import cached, visitor_worker, with_progress
from survband_app.web.visitor.settings import chosen_settings, restore_settings
from survband_app.web.visitor.state import (
    current_cohort,
    kept,
    note_entry,
    put,
    set_cohort,
)
from survband_core import Band
from survband_core.estimators import BandForest


def current_choices() -> Choices:
    return choices_for(current_cohort())


def current_plan() -> ForestPlan:
    """What decides the trees: the data, who is left out, and the settings."""
    return chosen_settings(current_choices())[0]


def current_horizons() -> tuple[float, ...]:
    """The times chosen for the read-outs, in order. There is at least one."""
    return current_choices().horizons


def current_forest(slot: DeltaGenerator) -> BandForest:
    """The forest of :func:`current_plan`, grown only if the kept one will not do."""
    return _forest(slot, current_plan())


def _forest(slot: DeltaGenerator, plan: ForestPlan) -> BandForest:
    # Any other is the report's, which is most often the Patient page's forest too.
    place = cached("forest" if plan == current_plan() else "patient's forest", KeptForest)
    return with_progress(slot, "Growing trees", plan, partial(place.grow, plan))


def current_study() -> Study:
    return study_of(current_choices())


def study_of(choices: Choices) -> Study:
    return Study(
        *chosen_settings(choices),
        subjects=choices.subjects,
        horizons=choices.horizons,
        compared=choices.compared,
        new_patients=tuple(choices.new.values()),
        view=choices.view,
        roles=choices.roles,
        consultation=choices.consultation,
        cause=choices.cause,
        chosen_start=choices.chosen_start,
        named=dict(choices.named),
        from_list=choices.uploaded,
        preface=choices.preface,
        unchosen=frozenset(choices.reportable) - set(choices.reported),
    )


def current_bands(
    slot: DeltaGenerator, subjects: Sequence[Subject], study: Study | None = None
) -> list[SubjectBand]:
    """These subjects' bands. Only those not seen under the present settings are worked out."""
    study = study or current_study()
    known = _known_bands(study, [subject.given for subject in subjects])
    if missing := tuple(subject for subject in subjects if subject.given not in known):
        work = partial(study.bands_of, _forest(slot, study.plan), missing)
        bands = with_progress(slot, "Working out the bands", (_band_key(study), missing), work)
        known.update((each.given, shown.band) for each, shown in zip(missing, bands, strict=True))
    return [with_outcome(study.cohort, subject, known[subject.given]) for subject in subjects]


def current_results(slot: DeltaGenerator, study: Study | None = None) -> Results:
    """The shown subjects' bands, and the band for the difference between the two compared."""
    study = study or current_study()
    if not study.subjects:
        return Results(study, ())
    difference = None
    if study.compared:
        pair = _pair_key(study)
        known = _known_bands(study, [pair, *(subject.given for subject in study.subjects)])
        if pair not in known:
            work = partial(study.difference, _forest(slot, study.plan))
            key = _band_key(study), pair
            known[pair] = with_progress(slot, "Comparing the two patients", key, work)
        difference = known[pair]
    bands = tuple(current_bands(slot, study.subjects, study))
    return Results(study, bands, difference, st.session_state[_store_of(study)].version)


def current_lack(slot: DeltaGenerator) -> str:
    """Why the two cannot be compared, if they cannot."""
    study, forest = current_study(), current_forest(slot)
    key = study.plan, _pair_key(study), study.naming
    return with_progress(slot, "Looking for such patients", key, lambda _: study.lack(forest))


def reopen(results: Results) -> None:
    """Take up a saved study. Its own bands are shown until a choice calls for new ones."""
    study = results.study
    visitor_worker().cancel()
    note_entry()
    set_cohort(study.cohort, study.roles)
    restore_settings(adopt(study), study.plan, study.settings)
    known = _KnownBands(_band_key(current_study()), results.version)
    for subject, shown in zip(study.subjects, results.bands, strict=False):
        known.bands[subject.given] = shown.band
    if study.compared and results.difference:
        known.bands[_pair_key(study)] = results.difference
    put("known_bands", known)


def saved_by() -> str | None:
    """The other version of survband that worked out the bands in use, if one did."""
    known = st.session_state.get("known_bands")
    if known is None or known.version == VERSION:
        return None
    return known.version if known.settings == _band_key(current_study()) else None


@dataclass
class _KnownBands:
    """Bands under one plan, choice of band and times, by the covariates that they are for."""

    settings: Hashable
    version: str = VERSION
    bands: dict[Hashable, Band] = field(default_factory=dict)


def _known_bands(study: Study, wanted: Sequence[Hashable]) -> dict[Hashable, Band]:
    settings, store = _band_key(study), _store_of(study)
    known = kept(store, lambda: _KnownBands(settings))
    adding = any(key not in known.bands for key in wanted)
    # Bands that another version saved are never shown beside this version's.
    start_afresh = adding and (known.version != VERSION or len(known.bands) > 2 * MAX_NEW)
    if known.settings != settings or start_afresh:
        known = put(store, _KnownBands(settings))
    return known.bands


def _store_of(study: Study) -> str:
    """A report on other patients must not displace the chart's bands, which may be saved ones."""
    charted = current_study()
    is_charted = _band_key(study) == _band_key(charted) and study.subjects == charted.subjects
    return "known_bands" if is_charted else "reported_bands"


def _band_key(study: Study) -> Hashable:
    return study.plan, study.settings, study.band_times, study.cause, study.start


def _pair_key(study: Study) -> Hashable:
    return tuple(subject.given for subject in study.compared or ()), study.difference_scale
