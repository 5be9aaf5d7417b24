"""A batch of trees, and the leaves that one subject falls in."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from survband_core.forest.kernel import walk

# The struct of kernel/node.pxd, which explains each field.
_WHOLE_FIELDS = ("covariate", "left", "start", "size", "default_left", "categorical")
_NODE = np.dtype([("threshold", np.float64), *((name, np.int32) for name in _WHOLE_FIELDS)])
LEAF = -1


class Leaves(NamedTuple):
    """One subject's leaf in each of a run of trees. Trees 2b and 2b + 1 are a pair."""

    rows: np.ndarray  # of Training; each leaf's are in time order
    starts: np.ndarray  # where each leaf begins in `rows`, and where the last ends

    @property
    def n_pairs(self) -> int:
        return len(self.starts) // 2

    @property
    def last_rows(self) -> np.ndarray:
        """By tree: the row that is followed longest."""
        return self.rows[self.starts[1:] - 1]

    @property
    def nbytes(self) -> int:
        return self.rows.nbytes + self.starts.nbytes


class Batch(NamedTuple):
    """The trees of consecutive pairs."""

    nodes: np.ndarray
    roots: np.ndarray  # by tree
    rows: np.ndarray  # by tree: its subsample, grouped by leaf
    levels: np.ndarray  # what categorical splits list

    @property
    def n_pairs(self) -> int:
        return len(self.roots) // 2

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self)

    @property
    def node_records(self) -> np.ndarray:
        return self.nodes.view(_NODE).ravel()

    @property
    def split_covariates(self) -> np.ndarray:
        covariates = self.node_records["covariate"]
        return covariates[covariates != LEAF]

    def leaves(self, subject: np.ndarray) -> Leaves:
        return Leaves(*walk.collect_leaves(*self, subject))


def in_chunks(runs: Iterable[Leaves], chunk_pairs: int) -> Iterator[Leaves]:
    """Joins short runs, so that array operations are worth their overhead."""
    waiting: list[Leaves] = []
    n_pairs = 0
    for run in runs:
        waiting.append(run)
        n_pairs += run.n_pairs
        if n_pairs >= chunk_pairs:
            yield join(waiting)
            waiting, n_pairs = [], 0
    if waiting:
        yield join(waiting)


def join(runs: list[Leaves]) -> Leaves:
    sizes = np.concatenate([[0], *(np.diff(run.starts) for run in runs)])
    return Leaves(np.concatenate([run.rows for run in runs]), np.cumsum(sizes))


def first_pairs(subject: Iterable[Leaves], n_pairs: int) -> list[Leaves]:
    """The leaves that a smaller forest would give."""
    first = []
    for leaves in subject:
        if n_pairs <= 0:
            break
        starts = leaves.starts[: 2 * n_pairs + 1]
        first.append(Leaves(leaves.rows[: starts[-1]], starts))
        n_pairs -= leaves.n_pairs
    return first
