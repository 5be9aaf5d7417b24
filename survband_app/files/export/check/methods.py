"""How a check was made, in paragraphs that a paper can borrow."""

from survband_core.assessment import MODEL_NAMES, ModelCheck, method


def methods(check: ModelCheck) -> list[str]:
    return [method(check.trial), _models(check), _measures(check)]


def _models(check: ModelCheck) -> str:
    trial = check.trial
    if trial.design.shared:
        return (
            "The formula is a penalised Cox model, with bends, products and effects that change "
            "with time. It averages over a value that is missing, unless being missing was itself "
            "prognostic where it was made. It was neither refitted nor recalibrated. The random "
            f"seed was {trial.design.seed}."
        )
    parts = [
        "The guided forest is a random survival forest whose weights are applied to a penalised "
        "Cox model, in which numbers enter as normal scores of their ranks, with splines, products "
        "and effects that change with time. It averages over a missing value, unless being missing "
        "is itself prognostic."
    ]
    if "published" in trial.models:
        parts.append(
            "The published forest averages its trees' Nelson–Aalen curves, with the product limit "
            "at tied times. Each split chooses a side for missing values."
        )
    if "cox" in trial.models:
        each = ", one for the event and one for all competing events,"
        parts.append(
            f"The Cox model{each * trial.design.built.outcomes.has_competing} has straight effects "
            "of standardised columns, Efron's handling of ties and a slight ridge penalty. A "
            "missing number gets the median and a flag, and a wild one the nearest usual value."
        )
    parts.append("No setting was tuned by the check, and no model was recalibrated.")
    for name in trial.forests:
        if name in trial.models:
            parts.append(f"{MODEL_NAMES[name]}: {trial.settings_of(name)}.")
    return " ".join([*parts, f"The random seed was {trial.design.seed}."])


def _measures(check: ModelCheck) -> str:
    trial = check.trial
    outcomes, times, unit = trial.design.tested.outcomes, trial.scorer.times, trial.design.time_unit
    parts = [
        "Patients are ranked by their mean predicted chance, and the Brier score is averaged, "
        f"from time {times[0]:.4g} to {times[-1]:.4g}{f' ({unit})' if unit else ''}, where Uno's "
        "concordance also stops. Every measure but Harrell's is weighted by the inverse "
        f"Kaplan–Meier chance of being under observation, "
        "which assumes that this is unrelated to the covariates and the outcome.",
        "The calibration slope and curve come from a weighted logistic regression on the predicted "
        "log odds, straight and as a natural spline. Observed chances are "
        f"{'Aalen–Johansen' if outcomes.has_competing else 'Kaplan–Meier'} estimates with Korn "
        "and Graubard's limits, which divided by the mean prediction give observed over expected.",
        f"Other intervals come from {len(trial.scorer.weights.counts) - 1} Bayesian bootstrap "
        "resamplings of the patients tested, the same for every model.",
    ]
    if outcomes.has_competing:
        parts.insert(1, "Concordance is Wolbers's form for competing events.")
    if trial.design.cross_validated:
        parts.append(
            "Because each patient also helps to predict the others, intervals for differences "
            "and importance are widened by √2, and those of a model's own figures by "
            "√(1 + 64 / (64 + z²)), where its concordance is z standard errors above a half."
        )
    return " ".join(parts)
