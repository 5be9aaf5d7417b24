"""The tables of benefit.md."""

from collections.abc import Callable
from functools import partial

from benchmarks.tables.cells import STORED, Rows, figure, mean_of, read
from survband_core.simulation import GROUPS, RESULTS

# These break what the method assumes, and are there to show what happens then.
_FAILURES = ("unnamed", "wide")


def by_design(side: str) -> Rows:
    yield (
        *("Design", "Coverage", "Width", "Shows a benefit", "No overlap"),
        *("At five years: coverage", "width", "error", "shows a benefit"),
    )
    found = {}
    for name in GROUPS[f"benefit-{side}"]:
        if cells := read(RESULTS / f"{name}.json").get("cells"):
            band, once = (own for own in cells if own["method"] == "benefit")
            found[f"`{name.removeprefix('benefit-').removeprefix('held-back-')}`"] = [
                *(band[key] for key in ("coverage", "width", "shows_benefit")),
                band["flags"].get("no_overlap", [0, 0]),
                *(once[key] for key in ("coverage", "width", "error", "shows_benefit")),
            ]
    failing = {name: found.pop(name) for name in [*found] if name[1:].startswith(_FAILURES)}
    means = {"Mean": [mean_of(column) for column in zip(*found.values(), strict=True)]}
    for name, row in (found | means | failing if found else {}).items():
        shown = [figure(own) for own in row]
        yield name, *(own if j in (0, 4) else own.split()[0] for j, own in enumerate(shown))


def beside_grf() -> Rows:
    yield "Design", "Method", "Coverage", "Width", "Error", "Seconds"
    for cell in read(STORED / "benefit-grf.json").get("cells", []):
        yield (
            f"`{cell['design'].removeprefix('benefit-held-back-')}`",
            cell["method"],
            figure(cell["coverage"], 2),
            f"{cell['width'][0]:.3f}",
            f"{cell['squared_error'][0] ** 0.5:.3f}",
            f"{cell['seconds'][0]:.1f}",
        )


TABLES: dict[str, Callable[[], Rows]] = {
    **{side: partial(by_design, side) for side in ("development", "held-back")},
    "grf": beside_grf,
}
