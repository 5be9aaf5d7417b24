"""Which items of the TRIPOD+AI checklist a report of the check supplies."""

from survband_core.assessment import ModelCheck

TRIPOD_CITATION = "Collins GS, Moons KGM, et al. TRIPOD+AI statement. BMJ 2024;385:e078378."


def tripod_items(check: ModelCheck) -> list[tuple[str, str, str]]:
    """Each item's number, its subject, and what is given of it."""
    external, at = not check.trial.design.cross_validated, check.at is not None
    built = check.trial.design.shared is None
    items = [
        ("7", "Data preparation", "In part: how the two cohorts were matched", external),
        ("9a", "Choice of predictors", "In part: those used are in the table of the cohort", True),
        ("11", "Missing data", "How each model treats gaps, and how many there are", True),
        ("12a", "Use of the data", "Who builds the models and who tests them", True),
        ("12b", "Handling of predictors", "Under “How the check was made”", built),
        ("12c", "Type of model and internal validation", "Likewise", built),
        ("12e", "Measures and plots", "Under “How the check was made”, with their meanings", True),
        ("12g", "How predictions were worked out", "Likewise", external),
        ("15", "Model output", "A chance of the event by a given time", True),
        ("16", "Development against evaluation data", "In part: the covariates", external),
        ("20b", "Characteristics of the participants", "The table of the cohort", True),
        ("20c", "Comparison with the development data", "The same table", external and built),
        ("21", "Participants and events in each analysis", "Beneath the table of measures", True),
        (
            "23a",
            "Performance, with intervals",
            "The measures" + ", also within the subgroup chosen" * bool(at and check.subgroup),
            True,
        ),
    ]
    return [(number, subject, given) for number, subject, given, applies in items if applies]
