"""One pair of trees, opened up: who is in each, and the questions on the way to the leaf."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np

from survband_core.cohort import Covariate
from survband_core.forest import LEAF, Batch, Grower, Leaves, curves
from survband_core.lesson.case import Case


@dataclass(frozen=True)
class Branch:
    """The side of a split that the subject takes: a range of numbers, or some levels.

    With neither, the split only parts known values from missing ones.
    """

    covariate: Hashable
    n_rows: int  # of the tree's own rows that go this way too
    with_missing: bool  # whether the subject, or any of those rows, lacks the value
    with_known: bool
    above: float | None = None
    up_to: float | None = None
    levels: tuple[Hashable, ...] = ()


@dataclass(frozen=True, eq=False)
class Tree:
    rows: np.ndarray  # its subsample, as rows of Training
    path: list[Branch]
    leaf: np.ndarray  # the rows in the subject's leaf
    hazard: np.ndarray  # their Nelson–Aalen curve, at the times asked for


def open_pair(case: Case, pair: int, times: np.ndarray) -> list[Tree]:
    """The two trees of the forest's pair of this number, counted from 0."""
    keep_going = np.zeros(1, np.uint8)
    batch = Batch(*Grower(case.training, case.settings).grow(pair, 1, None, keep_going))
    leaves = batch.leaves(case.subject)
    in_leaf = np.split(leaves.rows, leaves.starts[1:-1])
    hazards = tree_hazards(case, leaves, times)
    return [
        Tree(np.sort(batch.rows[i]), list(_path(case, batch, i)), in_leaf[i], hazards[i])
        for i in range(2)
    ]


def tree_hazards(case: Case, leaves: Leaves, times: np.ndarray) -> np.ndarray:
    """Each tree's curve, shaped (trees, times)."""
    training, n_trees = case.training, len(leaves.starts) - 1
    outcomes = training.event, training.tie_group, training.cells(times), len(times)
    cells, jumps, starts = curves.hazard_jumps(*leaves, *outcomes)
    table = np.zeros((n_trees, len(times)))
    table[np.repeat(np.arange(n_trees), np.diff(starts)), cells[: starts[-1]]] = jumps[: starts[-1]]
    return table.cumsum(axis=1)


def _path(case: Case, batch: Batch, tree: int) -> Iterator[Branch]:
    nodes, rows = batch.node_records, batch.rows[tree]
    node = nodes[batch.roots[tree]]
    while (column := node["covariate"]) != LEAF:
        # The subject is first, and the tree's rows follow.
        values = np.append(case.subject[column], case.training.values[column, rows])
        left = _goes_left(node, values, batch.levels)
        same_side = left == left[0]
        rows = rows[same_side[1:]]
        yield _branch(
            case.encoding.covariates[column], node["threshold"], left[0], values[same_side]
        )
        node = nodes[node["left"] + (not left[0])]


def _goes_left(node: np.void, values: np.ndarray, levels: np.ndarray) -> np.ndarray:
    by_default = bool(node["default_left"])
    if node["categorical"]:
        return np.isin(values, levels[node["start"] : node["start"] + node["size"]]) != by_default
    return np.where(np.isnan(values), by_default, values <= node["threshold"])


def _branch(covariate: Covariate, threshold: float, left: bool, values: np.ndarray) -> Branch:
    missing = values == covariate.n_levels if covariate.n_levels else np.isnan(values)
    side = covariate.name, len(values) - 1, bool(missing.any()), not missing.all()
    if covariate.levels is not None:
        codes = np.unique(values[~missing & (values >= 0)]).astype(int)
        return Branch(*side, levels=tuple(covariate.levels[codes]))
    if np.isinf(threshold) or missing.all():
        return Branch(*side)
    return Branch(*side, up_to=float(threshold)) if left else Branch(*side, above=float(threshold))
