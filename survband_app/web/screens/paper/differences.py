"""Says where our results and the paper's differ. Every figure and verdict is worked out afresh."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

from survband_core.messages import counted
from survband_core.simulation import TARGETS, Comparison, Stored, compare_by_pairs, compare_coverage

PAPER_METHODS = ("smoothed", "projected")


def findings(
    ours: Mapping[str, Stored], authors: Mapping[str, Stored], by_pairs: Stored | None
) -> Iterator[str]:
    """Sentences in Markdown. The mappings hold the scenarios that have results."""
    for method in PAPER_METHODS if ours else ():
        yield f"**The {method} band's coverage** {gap(compare_coverage(ours, method))}"
    if by_pairs and (negative := compare_by_pairs(by_pairs, "negative")):
        yield f"**The share of negative variances** {gap(negative)}"
        yield f"**Coverage by number of pairs** {gap(compare_by_pairs(by_pairs, 'coverage'))}"
    if ours:
        yield _node_size(authors)
        yield _truth(ours)


def gap(cells: Sequence[Comparison]) -> str:
    """Completes a sentence about one table."""
    lower, higher = (sum(cell.verdict == sign for cell in cells) for sign in (-1, 1))
    size = counted(len(cells), "cell")
    means = (
        f"averages {fmean(cell.ours.mean for cell in cells):.1%} here and "
        f"{fmean(cell.paper for cell in cells):.1%} in the paper."
    )
    if not lower and not higher:
        return f"{means} None of its {size} differs by more than chance."
    sides = [f"{side} in {n}" for side, n in [("lower", lower), ("higher", higher)] if n]
    widest = max((c for c in cells if c.verdict), key=lambda c: abs(c.ours.mean - c.paper))
    case = f"B = {widest.case:,}" if isinstance(widest.case, int) else f"scenario {widest.case}"
    return (
        f"{means} Beyond chance, ours is **{' and '.join(sides)} of {size}**, "
        f"and furthest off at {case}, x = {widest.x}: {widest.ours.mean:.1%} against "
        f"{widest.paper:.1%}."
    )


def _node_size(authors: Mapping[str, Stored]) -> str:
    meaning = (
        "**Node size has two meanings.** Ours is the fewest patients in a leaf. The authors' "
        "package limits the node that may split instead, so its leaves can be smaller. The other "
        "runs here stop splitting at 15 patients, as it has since November 2022; at the time of "
        "the paper it stopped at 30."
    )
    if not authors:
        return f"{meaning} No results are stored for their meaning."
    cells = {method: compare_coverage(authors, method) for method in PAPER_METHODS}
    shares = " and ".join(
        f"{fmean(cell.ours.mean for cell in own):.1%} {method} (the paper's is "
        f"{fmean(cell.paper for cell in own):.1%})"
        for method, own in cells.items()
    )
    return f"{meaning} With their meaning, our coverage averages {shares}."


def _truth(ours: Mapping[str, Stored]) -> str:
    def mean(measure: str, method: str) -> str:
        cells = [(stored, target) for stored in ours.values() for target in range(len(TARGETS))]
        return f"{fmean(own.measure(measure, method, target).mean for own, target in cells):.1%}"

    return (
        "**The paper does not report coverage of the true curve.** The smoothed band holds it at "
        f"every time in {mean('covers_true_whole', 'smoothed')} of our repeats, and until the "
        f"leaves run out in {mean('covers_true_supported', 'smoothed')}. survband's pooled band "
        f"holds it until then in {mean('covers_true_supported', 'pooled')}."
    )
