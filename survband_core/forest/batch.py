"""A batch of trees, and the leaves that one subject falls in."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .kernel import walk


class Leaves(NamedTuple):
    """One subject's leaf in each of a run of trees. Trees 2b and 2b + 1 are a pair."""

    rows: np.ndarray  # of Training; each leaf's are in time order
    starts: np.ndarray  # where each leaf begins in `rows`, and where the last ends

    @property
    def n_pairs(self) -> int:
        return len(self.starts) // 2

    @property
    def nbytes(self) -> int:
        return self.rows.nbytes + self.starts.nbytes


class Batch(NamedTuple):
    """The trees of consecutive pairs. kernel/node.pxd explains a node."""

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
    def split_covariates(self) -> np.ndarray:
        covariates = self.nodes.view(np.int32)[:, 2]  # the field after the 8-byte threshold
        return covariates[covariates >= 0]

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
            yield _join(waiting)
            waiting, n_pairs = [], 0
    if waiting:
        yield _join(waiting)


def _join(runs: list[Leaves]) -> Leaves:
    sizes = np.concatenate([[0], *(np.diff(run.starts) for run in runs)])
    return Leaves(np.concatenate([run.rows for run in runs]), np.cumsum(sizes))
