# From a subject's leaves to one curve a tree, and to sums over the pairs of such curves.
# A ragged array is its values and `starts`, where each tree's begin.

from libc.stdint cimport int32_t, int64_t, uint8_t

from .leaf cimport Outcomes, leaf_jumps

import numpy as np


def hazard_jumps(
    const int32_t[::1] rows, const int64_t[::1] starts, const uint8_t[::1] event,
    const int32_t[::1] tie_group, const int32_t[::1] cell, Py_ssize_t n_cells
):
    """Each tree's Nelson-Aalen curve, as ragged cells and jumps."""
    cdef Outcomes outcomes = Outcomes(&event[0], &tie_group[0], &cell[0], NULL, n_cells)
    cdef int32_t[::1] cells = np.empty(rows.shape[0], np.int32)
    cdef double[::1] jumps = np.empty(rows.shape[0])
    cdef int64_t[::1] out = np.zeros(starts.shape[0], np.int64)
    cdef Py_ssize_t tree
    with nogil:
        for tree in range(starts.shape[0] - 1):
            out[tree + 1] = out[tree] + leaf_jumps(
                &outcomes, &rows[starts[tree]], <int32_t>(starts[tree + 1] - starts[tree]),
                &cells[out[tree]], &jumps[out[tree]]
            )
    return np.asarray(cells), np.asarray(jumps), np.asarray(out)


def add_jump_products(
    const int32_t[::1] cells, const double[::1] jumps, const int64_t[::1] starts,
    const int32_t[::1] other_cells, const double[::1] other_jumps, const int64_t[::1] other_starts,
    double sign, int64_t first_pair, double[:, ::1] cross, double[:, ::1] diagonal
):
    """Adds sign x (a pair's first curve) x (its second curve from `other`), as jumps.

    Cumulative sums then give Σ h1 h2ᵀ from `cross`, and that matrix's diagonal for each group of
    pairs from `diagonal`. Pairs are dealt to the groups in turn.
    """
    cdef Py_ssize_t pair, group, i, j, end
    cdef double jump, first, second
    with nogil:
        for pair in range(starts.shape[0] // 2):
            group = (first_pair + pair) % diagonal.shape[0]
            end = other_starts[2 * pair + 2]
            for i in range(starts[2 * pair], starts[2 * pair + 1]):
                jump = sign * jumps[i]
                for j in range(other_starts[2 * pair + 1], end):
                    cross[cells[i], other_cells[j]] += jump * other_jumps[j]
            # A product of two step curves jumps by one's jump times the other's level.
            first, second, j = 0, 0, other_starts[2 * pair + 1]
            i = starts[2 * pair]
            while i < starts[2 * pair + 1] or j < end:
                if j == end or (i < starts[2 * pair + 1] and cells[i] <= other_cells[j]):
                    diagonal[group, cells[i]] += sign * jumps[i] * second
                    first += jumps[i]
                    i += 1
                else:
                    diagonal[group, other_cells[j]] += sign * other_jumps[j] * first
                    second += other_jumps[j]
                    j += 1


def add_jump_sums(
    const int32_t[::1] cells, const double[::1] jumps, const int64_t[::1] starts,
    double sign, int64_t first_pair, double[:, ::1] sums
):
    """Adds sign x every curve, as jumps, to its pair's group."""
    cdef Py_ssize_t pair, group, i
    with nogil:
        for pair in range(starts.shape[0] // 2):
            group = (first_pair + pair) % sums.shape[0]
            for i in range(starts[2 * pair], starts[2 * pair + 2]):
                sums[group, cells[i]] += sign * jumps[i]


def add_weights(const int32_t[::1] rows, const int64_t[::1] starts, double[::1] weights):
    """Adds 1 / leaf size to each row of each leaf."""
    cdef Py_ssize_t tree, i
    cdef double share
    with nogil:
        for tree in range(starts.shape[0] - 1):
            share = 1.0 / (starts[tree + 1] - starts[tree])
            for i in range(starts[tree], starts[tree + 1]):
                weights[rows[i]] += share


def influence_curves(
    const int32_t[::1] rows, const int64_t[::1] starts, const int32_t[::1] cell,
    const float[::1] while_at_risk, const double[::1] afterwards
):
    """Each tree's mean influence over its leaf, shaped (2, pairs, times).

    A row's influence is while_at_risk[time] before its cell, and afterwards[row] from there on.
    """
    cdef Py_ssize_t tree, i, time, done, end, n_times = while_at_risk.shape[0]
    cdef float[:, :, ::1] curves = np.empty((2, starts.shape[0] // 2, n_times), np.float32)
    cdef float* curve
    cdef float level, at_risk
    cdef double share, gone
    with nogil:
        for tree in range(starts.shape[0] - 1):
            curve = &curves[tree % 2, tree // 2, 0]
            share, gone, done = 1.0 / (starts[tree + 1] - starts[tree]), 0, 0
            for i in range(starts[tree], starts[tree + 1] + 1):
                end = cell[rows[i]] if i < starts[tree + 1] else n_times
                level, at_risk = <float>gone, <float>(share * (starts[tree + 1] - i))
                for time in range(done, end):
                    curve[time] = level + at_risk * while_at_risk[time]
                if end == n_times:
                    break
                gone, done = gone + share * afterwards[rows[i]], end
    return np.asarray(curves)
