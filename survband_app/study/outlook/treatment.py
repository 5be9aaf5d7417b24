"""The treatment that the user has named: a covariate, or one from the literature."""

import re
from dataclasses import dataclass

from survband_app.study.subjects import Value, levels_of
from survband_app.study.wording import Naming
from survband_core.capacity import MAX_ARMS
from survband_core.cohort import Cohort, sample_of
from survband_core.treatment import HazardRatio

_NO = re.compile(r"0|no?|none|false|untreated|not given", re.I)
_YES = re.compile(r"1|y(es)?|true|treated|given", re.I)
_CONTROL = re.compile(
    r"(placebo|control|obs|standard|usual|sham|untreated|none|no)(?![a-df-z]).*", re.I
)


@dataclass(frozen=True)
class InData:
    """Each other value of the ``column`` is an arm, and is set against the ``reference``."""

    column: str
    reference: Value
    randomised: bool
    modifiers: tuple[str, ...] = ()

    def arms(self, cohort: Cohort) -> list[Value]:
        """With the reference first."""
        return sorted(arms_of(cohort, self.column), key=lambda arm: arm != self.reference)

    def suits(self, cohort: Cohort) -> bool:
        others = set(cohort.X) - {self.column}
        has_arms = self.column in cohort.X and self.reference in arms_of(cohort, self.column)
        return has_arms and others >= {*self.modifiers}


@dataclass(frozen=True)
class Published:
    """The ``ratio`` acts on the hazard of ``cause``, or of every event. It can be applied only if
    the data's curve is for ``untreated`` patients."""

    name: str
    ratio: HazardRatio
    untreated: bool
    cause: int | None = None

    def suits(self, cohort: Cohort) -> bool:
        return self.cause is None or (bool(cohort.causes) and self.cause in cohort.y["event"])


Treatment = InData | Published


def usual_treatment(cohort: Cohort) -> Treatment | None:
    """That of a sample which opens with one."""
    sample = sample_of(cohort)
    found = InData(*sample.trial, randomised=True) if sample and sample.trial else None
    return found if found and found.suits(cohort) else None


def arms_of(cohort: Cohort, column: str) -> list[Value]:
    """The values that occur, with the likeliest control first; none if they could not be arms."""
    own = cohort.X[column]
    found = own.dropna().unique()
    if column in cohort.dates or not 2 <= len(found) <= MAX_ARMS:
        return []
    levels = levels_of(own)
    if levels is None:
        return [*sorted(map(float, found))]
    present = [level for level in levels if level in found]
    present.sort(key=lambda level: not _CONTROL.fullmatch(level))
    return [*present]


def arm_names(treatment: Treatment, cohort: Cohort, naming: Naming) -> list[str]:
    """Such as "without hormone therapy" and "with hormone therapy". The reference comes first."""
    if isinstance(treatment, Published):
        return [f"without {treatment.name}", f"with {treatment.name}"]
    title = naming.title(treatment.column)
    title = title[0].lower() + title[1:] if title[1:2].islower() else title
    texts = [naming.text(treatment.column, arm) for arm in treatment.arms(cohort)]
    if len(texts) == 2 and any(
        _NO.fullmatch(a) and _YES.fullmatch(b) for a, b in (texts, texts[::-1])
    ):
        return [f"{'without' if _NO.fullmatch(text) else 'with'} {title}" for text in texts]
    # A code or a letter says nothing without its column's name.
    are_words = all(len(text) > 2 and not text.replace(".", "").isdecimal() for text in texts)
    return [f"with {text}" if are_words else f"with {title} {text}" for text in texts]
