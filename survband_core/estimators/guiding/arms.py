"""From the names that a user gives, of a treatment, its arms and its modifiers, to their codes."""

from collections.abc import Hashable, Iterable
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from survband_core.capacity import MAX_ARMS
from survband_core.cohort import NOT_ASKED, Encoding, as_named
from survband_core.guide import UNASKED, Treatment
from survband_core.messages import listed, quoted


def place_of(encoding: Encoding, name: object, role: str) -> int:
    """A covariate by its name; or where none has that name, by its position."""
    names = [covariate.name for covariate in encoding.covariates]
    if isinstance(name, Hashable) and not isinstance(name, bool):
        if name in names:
            return names.index(name)
        if isinstance(name, Integral) and 0 <= int(name) < len(names):
            return int(name)
    known = f"one of {listed(map(quoted, names), 10)}"
    remedy = known if encoding.named else f"its position, from 0 to {len(names) - 1}"
    raise ValueError(f"The {role} {name!r} is not a column of X. Give {remedy}.")


def has_value(encoding: Encoding, values: np.ndarray, place: int) -> np.ndarray:
    column, n_levels = values[:, place], encoding.covariates[place].n_levels
    return np.isfinite(column) & (column != n_levels if n_levels else True)


def learn_treatment(
    encoding: Encoding, values: np.ndarray, treatment: object, modifiers: object
) -> Treatment | None:
    """Its arms are those of these rows."""
    if modifiers is None:
        modifiers = []
    elif isinstance(modifiers, str) or not isinstance(modifiers, Iterable):
        modifiers = [modifiers]
    places = tuple(dict.fromkeys(place_of(encoding, name, "modifier") for name in modifiers))
    if treatment is None:
        if places:
            raise ValueError(
                "Modifiers change the effect of a treatment, and none is named. "
                "Name it with treatment=, or leave modifiers out."
            )
        return None
    place = place_of(encoding, treatment, "treatment")
    name = quoted(encoding.covariates[place].name)
    if place in places:
        raise ValueError(f"The treatment {name} cannot modify itself. Take it out of modifiers.")
    arms, counts = np.unique(values[has_value(encoding, values, place), place], return_counts=True)
    found = Treatment(place, arms, counts / max(counts.sum(), 1), places)
    if len(arms) < 2:
        held = f"only {_labels(encoding, found)}" if len(arms) else "no value"
        raise ValueError(
            f"The treatment {name} has {held} in the training rows, so there is nothing to "
            "compare. Name a column with two or more arms."
        )
    if len(arms) > MAX_ARMS:
        raise ValueError(
            f"The treatment {name} has {len(arms):,} different values, and the limit is "
            f"{MAX_ARMS} arms. Group them into a few, such as none, a low dose and a high one."
        )
    return found


def checked(encoding: Encoding, treatment: Treatment | None, subjects: np.ndarray) -> np.ndarray:
    """A subject's treatment is an arm, or else it is averaged over."""
    if treatment is None:
        return subjects
    place = treatment.covariate
    is_given = has_value(encoding, subjects, place)
    if not np.isin(subjects[is_given, place], treatment.arms).all():
        raise ValueError(
            f"The treatment {quoted(encoding.covariates[place].name)} is given a value that no "
            f"training subject had. Use one of {_labels(encoding, treatment)}, or "
            "leave the value empty."
        )
    subjects[~is_given, place] = UNASKED
    return subjects


def arm_names(encoding: Encoding, treatment: Treatment) -> tuple[Any, ...]:
    """As the user would write them."""
    if (levels := encoding.covariates[treatment.covariate].levels) is not None:
        return tuple(levels[int(code)] for code in treatment.arms)
    return tuple(int(value) if value.is_integer() else value for value in treatment.arms.tolist())


def code_of(encoding: Encoding, place: int, value: object) -> float:
    column = pd.Series([None if value is NOT_ASKED else value], dtype=object)
    return float(encoding.covariates[place].encode(column)[0])


def arm_code(encoding: Encoding, treatment: Treatment, arm: object) -> float:
    place = treatment.covariate
    try:
        is_absent = not isinstance(arm, Hashable) or arm in encoding.covariates[place].absent
        code = np.nan if is_absent else code_of(encoding, place, arm)
    except (ValueError, TypeError):
        code = np.nan
    if code not in treatment.arms:
        raise ValueError(
            f"{arm!r} is not an arm of the treatment {quoted(encoding.covariates[place].name)}. "
            f"Use one of {_labels(encoding, treatment)}."
        )
    return code


def without_arm(encoding: Encoding, X: Any, place: int) -> Any:
    """`X` with an empty treatment column, whether or not it had one."""
    names = [covariate.name for covariate in encoding.covariates]
    X = as_named(X, names if encoding.named else ())
    if encoding.named and isinstance(X, pd.DataFrame):
        X = X.loc[:, [name != names[place] for name in X.columns]].copy()
        X[names[place]] = None
        return X
    cells = np.array(X, dtype=object, ndmin=2)
    if cells.ndim != 2 or cells.shape[1] not in (len(names) - 1, len(names)):
        return X  # for the encoding to refuse
    others = np.delete(cells, place, axis=1) if cells.shape[1] == len(names) else cells
    return np.insert(others, place, np.array(None), axis=1)


def _labels(encoding: Encoding, treatment: Treatment) -> str:
    names = arm_names(encoding, treatment)
    return listed((quoted(each) if isinstance(each, str) else each for each in names), MAX_ARMS)
