# Sends subjects down a batch of trees.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t

from .leaf cimport Outcomes, leaf_jumps
from .node cimport Node, find_leaf

import numpy as np

ctypedef fused row_t:
    uint16_t
    int32_t


def collect_leaves(
    const int64_t[:, ::1] nodes, const int32_t[::1] roots, const row_t[:, ::1] rows,
    const int32_t[::1] levels, const double[::1] subject
):
    """The rows that share the subject's leaf, tree after tree, and where each tree's start."""
    cdef const Node* node = <const Node*>&nodes[0, 0]
    cdef Py_ssize_t tree, i, n_trees = roots.shape[0]
    cdef int64_t[::1] starts = np.zeros(n_trees + 1, np.int64)
    cdef int32_t[::1] first = np.empty(n_trees, np.int32)
    cdef int32_t leaf
    with nogil:
        for tree in range(n_trees):
            leaf = find_leaf(node, roots[tree], &subject[0], &levels[0])
            first[tree] = node[leaf].start
            starts[tree + 1] = starts[tree] + node[leaf].size
    cdef int32_t[::1] members = np.empty(starts[n_trees], np.int32)
    with nogil:
        for tree in range(n_trees):
            for i in range(starts[tree + 1] - starts[tree]):
                members[starts[tree] + i] = rows[tree, first[tree] + i]
    return np.asarray(members), np.asarray(starts)


def find_leaves(
    const int64_t[:, ::1] nodes, const int32_t[::1] roots, const int32_t[::1] levels,
    const double[:, ::1] subjects
):
    """Each subject's leaf in each tree, shaped (trees, subjects)."""
    cdef const Node* node = <const Node*>&nodes[0, 0]
    cdef int32_t[:, ::1] leaves = np.empty((roots.shape[0], subjects.shape[0]), np.int32)
    cdef Py_ssize_t tree, i
    with nogil:
        for tree in range(roots.shape[0]):
            for i in range(subjects.shape[0]):
                leaves[tree, i] = find_leaf(node, roots[tree], &subjects[i, 0], &levels[0])
    return np.asarray(leaves)


def add_jumps(
    const int64_t[:, ::1] nodes, const int32_t[::1] roots, const row_t[:, ::1] rows,
    const int32_t[::1] levels, const double[:, ::1] subjects, const int32_t[::1] own_row,
    const uint8_t[::1] event, const int32_t[::1] tie_group, const int32_t[::1] cell,
    const double[::1] weight, double[:, ::1] sums, int64_t[::1] counts
):
    """Adds each tree's Nelson-Aalen jumps to sums[subject, cell], times the time's weight.

    A tree is skipped for a subject whose own_row it trained on; the last row plus one stands for
    nobody. `counts` gains the number of trees used.
    """
    cdef const Node* node = <const Node*>&nodes[0, 0]
    cdef Py_ssize_t tree, subject, i, k = rows.shape[1]
    cdef Outcomes outcomes = Outcomes(&event[0], &tie_group[0], &cell[0], &weight[0], sums.shape[1])
    cdef int32_t[::1] members = np.empty(k, np.int32)
    cdef uint8_t[::1] in_bag = np.zeros(event.shape[0] + 1, np.uint8)
    # A leaf's jumps are worked out when it is first reached, and kept at its own slice.
    cdef int32_t[::1] n_jumps = np.full(nodes.shape[0], -1, np.int32)
    cdef int32_t[::1] cells = np.empty(k, np.int32)
    cdef double[::1] jumps = np.empty(k)
    cdef int32_t leaf, start
    with nogil:
        for tree in range(roots.shape[0]):
            for i in range(k):
                members[i] = rows[tree, i]
                in_bag[members[i]] = True
            for subject in range(subjects.shape[0]):
                if in_bag[own_row[subject]]:
                    continue
                leaf = find_leaf(node, roots[tree], &subjects[subject, 0], &levels[0])
                start = node[leaf].start
                if n_jumps[leaf] < 0:
                    n_jumps[leaf] = leaf_jumps(
                        &outcomes, &members[start], node[leaf].size, &cells[start], &jumps[start]
                    )
                for i in range(start, start + n_jumps[leaf]):
                    sums[subject, cells[i]] += jumps[i]
                counts[subject] += 1
            for i in range(k):
                in_bag[members[i]] = False
