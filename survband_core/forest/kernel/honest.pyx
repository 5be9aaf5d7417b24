# Honest leaves: the rows that a tree did not train on, sent down it.

from libc.math cimport isnan, log
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy, memset

from .node cimport LEAF, Node, goes_left

import numpy as np


cdef struct Sorter:
    # One tree's honest rows. A node's are sorted into its children's when it is first visited.
    const Node* nodes
    const int32_t* levels
    const double* values  # (covariates, rows)
    Py_ssize_t n_rows
    int32_t* members      # each node's rows are a slice of this
    int32_t* spare
    int32_t* start        # by node: its slice
    int32_t* size         # by node; negative until its parent has been sorted


cdef inline void sort_node(Sorter* s, int32_t at) noexcept nogil:
    cdef const Node* node = &s.nodes[at]
    if s.size[node.left] >= 0:
        return
    cdef const double* values = s.values + node.covariate * s.n_rows
    cdef int32_t* members = s.members + s.start[at]
    cdef int32_t* spare = s.spare
    cdef int32_t i, row, n_left = 0, n_right = 0, size = s.size[at]
    cdef int32_t left, by_default = node.default_left != 0
    cdef double value, threshold = node.threshold
    # Each row is written to both sides and counted on one: a branch here would be a coin toss.
    for i in range(size):
        row = members[i]
        value = values[row]
        if node.categorical:
            left = goes_left(node, value, s.levels)
        else:
            left = (value <= threshold) | (by_default & (isnan(value) != 0))
        members[n_left], spare[n_right] = row, row
        n_left += left
        n_right += 1 - left
    memcpy(members + n_left, spare, n_right * sizeof(int32_t))
    s.start[node.left], s.size[node.left] = s.start[at], n_left
    s.start[node.left + 1], s.size[node.left + 1] = s.start[at] + n_left, n_right


cdef void spread(
    Sorter* s, int32_t at, double mass, const double* subject, const uint8_t* unknown, double* out
) noexcept nogil:
    # Shares `mass` equally among the rows of the subject's leaf, or of the last node that has any.
    cdef const Node* node = &s.nodes[at]
    cdef int32_t i, child, other
    cdef double share
    while node.covariate != LEAF:
        sort_node(s, at)
        if unknown[node.covariate]:
            # Both ways, as the rows go. Recursing into the smaller child bounds the depth.
            child = node.left + (s.size[node.left] < s.size[node.left + 1])
            other = 2 * node.left + 1 - child
            share = mass * s.size[other] / s.size[at]
            if s.size[other]:
                spread(s, other, share, subject, unknown, out)
            mass -= share
        else:
            child = node.left + (not goes_left(node, subject[node.covariate], s.levels))
            if s.size[child] == 0:
                break
        at, node = child, &s.nodes[child]
    share = mass / s.size[at]
    for i in range(s.start[at], s.start[at] + s.size[at]):
        out[s.members[i]] += share


cdef class Leaves:
    """The honest rows of a batch's trees.

    With `keep` they are sorted into every leaf at once, after which threads may share them.
    Otherwise one tree is held at a time, and only the branches that subjects take are sorted.
    """

    cdef Sorter sorter
    cdef const int32_t[::1] roots
    cdef const int32_t[:, ::1] trained
    cdef int32_t[:, ::1] members, by_node
    cdef int32_t[::1] spare
    cdef uint8_t[::1] honest
    cdef object arrays
    cdef bint keep

    def __init__(self, batch, const double[:, ::1] values, bint keep):
        cdef const int64_t[:, ::1] nodes = batch.nodes
        cdef const int32_t[::1] levels = batch.levels
        cdef Py_ssize_t tree, at, end, n_rows = values.shape[1]
        self.arrays, self.keep, self.roots = (nodes, levels, values), keep, batch.roots
        self.trained = np.asarray(batch.rows, np.int32)
        room = n_rows - self.trained.shape[1] + 1
        self.members = np.empty((self.roots.shape[0] if keep else 1, room), np.int32)
        self.by_node = np.full((2, nodes.shape[0]), -1, np.int32)
        self.spare, self.honest = np.empty(room, np.int32), np.empty(n_rows, np.uint8)
        self.sorter = Sorter(
            <const Node*>&nodes[0, 0], &levels[0], &values[0, 0], n_rows, &self.members[0, 0],
            &self.spare[0], &self.by_node[0, 0], &self.by_node[1, 0]
        )
        if not keep:
            return
        with nogil:
            for tree in range(self.roots.shape[0]):
                self.sorter.members = &self.members[tree, 0]
                self.begin(&self.sorter, tree)
                end = self.roots[tree + 1] if tree + 1 < self.roots.shape[0] else nodes.shape[0]
                # A child is stored after its parent.
                for at in range(self.roots[tree], end):
                    if self.sorter.nodes[at].covariate != LEAF:
                        sort_node(&self.sorter, at)

    def __sizeof__(self):
        return self.members.nbytes + self.by_node.nbytes + self.trained.nbytes

    cdef void begin(self, Sorter* s, Py_ssize_t tree) noexcept nogil:
        cdef int32_t i, count = 0
        cdef uint8_t* honest = &self.honest[0]
        cdef const int32_t* trained = &self.trained[tree, 0]
        cdef int32_t* members = s.members
        memset(honest, 1, s.n_rows)
        for i in range(self.trained.shape[1]):
            honest[trained[i]] = 0
        for i in range(s.n_rows):
            members[count] = i
            count += honest[i]
        s.start[self.roots[tree]], s.size[self.roots[tree]] = 0, count

    def add_weights(
        self, const double[:, ::1] subjects, const uint8_t[:, ::1] unknown, int64_t first_pair,
        double[:, :, ::1] weights
    ):
        """Adds one unit for each tree to weights[subject, group]. Pairs are dealt to the groups."""
        cdef Sorter sorter = self.sorter
        cdef Py_ssize_t tree, subject, group
        with nogil:
            for tree in range(self.roots.shape[0]):
                if self.keep:
                    sorter.members = &self.members[tree, 0]
                else:
                    self.begin(&sorter, tree)
                group = (first_pair + tree // 2) % weights.shape[1]
                for subject in range(subjects.shape[0]):
                    spread(
                        &sorter, self.roots[tree], 1.0, &subjects[subject, 0],
                        &unknown[subject, 0], &weights[subject, group, 0]
                    )

    def last_followed(self, const int32_t[::1] n_gone, const uint8_t[::1] censored, double bar):
        """By node: the row with which the follow-up of its patients ends, or −1 if no sooner than
        the cohort's. Rows are in time order, and n_gone[row] have left by that row's time.

        A node's last row counts if chance would so seldom end them all that early, given where the
        node above ends, that −log(that chance) is over `bar`; and if censoring is what ended them.
        """
        cdef Sorter s = self.sorter
        cdef int32_t[::1] last = np.full(self.by_node.shape[1], -1, np.int32)
        cdef Py_ssize_t tree, at, child, end, size, i
        cdef int32_t* members
        cdef double above
        cdef bint cut_short
        assert not self.keep
        with nogil:
            for tree in range(self.roots.shape[0]):
                self.begin(&s, tree)
                end = self.roots[tree + 1] if tree + 1 < self.roots.shape[0] else last.shape[0]
                for at in range(self.roots[tree], end):
                    if s.nodes[at].covariate == LEAF:
                        continue
                    sort_node(&s, at)
                    above = s.n_rows if last[at] < 0 else n_gone[last[at]]
                    for child in range(s.nodes[at].left, s.nodes[at].left + 2):
                        last[child], size = last[at], s.size[child]
                        members, cut_short = s.members + s.start[child], False
                        for i in range(max(size - 3, 0), size):
                            cut_short |= censored[members[i]]
                        if cut_short and size * log(above / n_gone[members[size - 1]]) > bar:
                            last[child] = members[size - 1]
        return np.asarray(last)
