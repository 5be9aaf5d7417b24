"""What a formula's file holds, in words that its author can check before sharing it."""

from survband_core.formula.parts import FEWEST, Parts, Variable
from survband_core.messages import counted, listed, quoted


def contents(parts: Parts) -> list[str]:
    cohort, unit = parts.cohort, f" {parts.cohort.time_unit}" * bool(parts.cohort.time_unit)
    causes = sorted(parts.causes, key=lambda cause: cause.code)
    events = listed(
        (counted(x.events, "event") + f" ({x.name})" * bool(x.name) for x in causes), 20
    )
    name = f"The cohort's name, {quoted(cohort.name)}, and its" if cohort.name else "The cohort's"
    fitted = sum(bool(each.value) for cause in parts.causes for each in cause.coefficients)
    lines = [
        f"{name} size: {counted(cohort.patients, 'patient')}, with {events}.",
        f"The baseline curve from {parts.times[0]:g} to {parts.times[-1]:g}{unit}, and the whole "
        f"cohort's. Each is drawn straight between rounded times that have at least {FEWEST} "
        f"events between them, and ends while at least {FEWEST} patients are still followed.",
        f"{counted(fitted, 'coefficient')}, rounded, with how uncertain they are.",
        *map(_covariate, parts.covariates),
        "How the covariates go together over the whole cohort, for averaging over unknown values. "
        "It is held as made-up stand-ins, which are worked out from shares and correlations alone.",
    ]
    if arms := parts.treatment:
        kinds = counted(len(arms.voids), "kind of patient", "kinds of patient")
        name = quoted(parts.covariates[arms.covariate].name)
        lines.append(f"That {name} is the treatment, and {kinds} who hardly ever had some arm.")
    if parts.page:
        lines.append("The words and figures that the calculator's page shows.")
    return [
        *lines,
        "It holds no patient's row, identifier or own time, and no smallest or largest value that "
        f"fewer than {FEWEST} patients share. This is care and not a guarantee: any model tells "
        "something about those it was made from, so follow your own rules for sharing results.",
    ]


def _covariate(own: Variable) -> str:
    name = quoted(own.name)
    if not own.n_points:
        return f"{name}: only its name. Too few patients differ in it, or share a value, to use it."
    if own.knots:
        text = f"{counted(len(own.knots), 'rounded value')}, {own.knots[0]:g} to {own.knots[-1]:g}"
    else:
        text = f"the levels {listed(map(quoted, own.levels), len(own.levels))}"
    rare = f" Levels with fewer than {FEWEST} patients are not named." * (not own.complete)
    gap = ' "Not recorded" counts as a value.' * (own.gap is not None)
    unused = " It has no effect of its own." * (own.weight == 0)
    return f"{name}: {text}, with the rough share of patients at each.{rare}{gap}{unused}"
