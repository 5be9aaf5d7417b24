"""Looks inside a fitted forest, in the user's row numbers."""

import numpy as np
from by_the_book import nelson_aalen


def users_rows(forest, rows):
    return np.argsort(forest._ensemble.training.position)[rows]


def leaves_of(forest, subject):
    """For each tree, the rows that share the subject's leaf."""
    (chunks,) = forest._leaves(forest._encode(subject), None)
    return [
        leaf
        for chunk in chunks
        for leaf in np.split(users_rows(forest, chunk.rows), chunk.starts[1:-1])
    ]


def tree_curves(forest, subject, y, times):
    """Shaped (pairs, 2, times), and worked out by the book from the leaves."""
    event, time = (y[name] for name in y.dtype.names)
    curves = [nelson_aalen(event[rows], time[rows], times) for rows in leaves_of(forest, subject)]
    return np.reshape(curves, (-1, 2, len(times)))


def nodes_of(forest):
    """Yields (node, its rows, its left child's rows or None) for every node of every tree."""
    for batch in forest._ensemble.kept:
        nodes = batch.node_records
        for root, rows in zip(batch.roots, batch.rows, strict=True):
            found = []
            _gather(nodes, root, users_rows(forest, rows), found)
            yield from found


def _gather(nodes, at, rows, found):
    node = nodes[at]
    if node["covariate"] < 0:
        own, left = rows[node["start"] : node["start"] + node["size"]], None
    else:
        left = _gather(nodes, node["left"], rows, found)
        own = np.append(left, _gather(nodes, node["left"] + 1, rows, found))
    found.append((node, own, left))
    return own
