"""Whether patients like this one ever had a value. An answer is the reason why not, or empty."""

from collections.abc import Sequence
from dataclasses import dataclass

from survband_app.study.cautions import collected_cautions
from survband_app.study.outlook.fields import Field
from survband_app.study.subjects import Subject, Value, as_frame
from survband_app.study.wording import Naming
from survband_core.cohort import Cohort
from survband_core.estimators import GuidedSurvivalForest, Insight

_MOST_COMPARED = 8  # of the values in which two patients differ


@dataclass(frozen=True, eq=False)
class Overlap:
    forest: GuidedSurvivalForest
    cohort: Cohort
    naming: Naming

    def lack(self, subject: Subject, place: int, first: Value, second: Value = None) -> str:
        """Such as "None of the 1,436 patients like this one (nodes 0) had chemo 1"."""
        X, columns = as_frame(self.cohort, [subject]), self.cohort.X.columns
        with collected_cautions():
            found = Insight(self.forest).one_sided(X, columns[place], first, second)
        if not found:
            return ""
        field, *others = (
            Field.of(self.cohort, x, self.naming)
            for x in (place, *map(columns.get_loc, found.because))
        )
        like = " and ".join(other.named(subject) for other in others)
        whom = f"like this one ({like})" if like else "in the data"
        few = f"Only {found.n_had:,}" if found.n_had else "None"
        had = field.named(subject.with_value(place, found.value))
        near = "" if field.levels else ", or near it"
        return f"{few} of the {found.n_like:,} patients {whom} had {had}{near}."

    def lack_between(self, subject: Subject, other: Subject, order: Sequence[int]) -> str:
        """Among patients with what the two have in common, hardly anyone had one of the values in
        which they differ. Those are tried in this `order`."""
        own, theirs = subject.given, other.given
        differing = [place for place in order if own[place] != theirs[place]]
        common = subject.without(set(differing))
        pairs = ((x, subject.values[x], other.values[x]) for x in differing[:_MOST_COMPARED])
        return next(filter(None, (self.lack(common, *pair) for pair in pairs)), "")
