# Sums over those at risk, for the guide and the guided curve. docs/method.md has the symbols.
#
# The distinct event times are numbered. Those at risk at time g are the rows from first[g] on,
# and the first count[g] of them have the event then. Period k holds the times from periods[k] up
# to periods[k + 1], and within it a row's relative hazard is constant.
#
# With delayed entry, a row's relative hazard is zero in the periods before it enters. One that
# enters during a period is counted from the period's beginning, and then taken out again for the
# times that it spent waiting. `waiting` lists those rows in order of entry.

from libc.math cimport log1p
from libc.stdint cimport int64_t, uint8_t

import numpy as np

cdef double ROUNDING = 1e-11  # all that a subtraction may leave of a sum, as a share of it


cdef inline void add_row(
    double* total, double weight, const double* row, Py_ssize_t p
) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(p):
        total[j] += weight * row[j]


def efron_means(
    const double[:, ::1] columns, const double[::1] hazard, const int64_t[::1] first,
    const int64_t[::1] count, Py_ssize_t end, double[::1] total, const double[::1] denominators
):
    """For each event of one period, the mean of the columns among those at risk.

    `total` comes in as Σ hazard × columns over the rows from `end` on, who outlast the period.
    """
    cdef Py_ssize_t g, i, j, p = columns.shape[1], event = denominators.shape[0]
    cdef double[:, ::1] means = np.empty((event, p))
    cdef double[::1] tied = np.empty(p)
    cdef double share, inverse
    with nogil:
        for g in range(first.shape[0] - 1, -1, -1):
            for i in range(first[g] + count[g], end):
                add_row(&total[0], hazard[i], &columns[i, 0], p)
            end = first[g]
            for j in range(p):
                tied[j] = hazard[end] * columns[end, j]
            for i in range(end + 1, end + count[g]):
                add_row(&tied[0], hazard[i], &columns[i, 0], p)
            # Efron: tied events are taken to leave one by one, each a fraction of all of them.
            for i in range(count[g]):
                event -= 1
                share, inverse = (i + 1.0) / count[g], 1 / denominators[event]
                for j in range(p):
                    means[event, j] = (total[j] + share * tied[j]) * inverse
            add_row(&total[0], 1, &tied[0], p)
    return np.asarray(means)


def take_out_waiting(
    double[:, ::1] means, const double[:, ::1] columns, const double[::1] hazard,
    const int64_t[::1] waiting, const int64_t[::1] first, const int64_t[::1] count,
    const double[::1] denominators
):
    """Mends one period's `efron_means`. waiting[first[g]:first[-1]] are yet to enter at time g."""
    cdef Py_ssize_t g, i, p = columns.shape[1], event = denominators.shape[0]
    cdef double[::1] total = np.zeros(p)
    with nogil:
        for g in range(count.shape[0] - 1, -1, -1):
            for i in range(first[g], first[g + 1]):
                add_row(&total[0], hazard[waiting[i]], &columns[waiting[i], 0], p)
            for i in range(event - count[g], event):
                add_row(&means[i, 0], -1 / denominators[i], &total[0], p)
            event -= count[g]


cdef inline (double, double) harmonic(double left, double d) noexcept nogil:
    # Σ 1 / (left + l) for l = 1..d, and its slope in `left`. As a difference of two digamma
    # functions it also has a meaning where d is not a whole number.
    cdef double value = 0, slope = 0, a, b
    while left < 30:
        left += 1
        a, b = 1 / left, 1 / (left + d)
        value += a - b
        slope += b * b - a * a
    a, b = 1 / (left + 0.5), 1 / (left + d + 0.5)
    value += log1p(d * a) + (b * b - a * a) / 24 - 7 * (b * b * b * b - a * a * a * a) / 960
    slope += -d * a * b + (a * a * a - b * b * b) / 12
    return value, slope


def weighted_jumps(
    const double[::1] weights, const double[:, ::1] hazards, const int64_t[::1] first,
    const int64_t[::1] count, const int64_t[::1] periods, const double[:, ::1] absent=None
):
    """Four rows, by event time: the jump dL of a patient whose relative hazard is one; its slope
    in the sum S over all at risk; its further slope in the part of S that has the event then; and
    the size u of one event.

    `absent` has two rows: Σ w × hazard and Σ w² × hazard over those who are waiting to enter.
    """
    cdef double[:, ::1] out = np.zeros((4, first.shape[0]))
    cdef Py_ssize_t k, g, i, end
    cdef double rest, squares, tied, events, event_squares, own, d, value, slope, total
    cdef double others, own_squares
    with nogil:
        for k in range(periods.shape[0] - 1):
            rest, squares, end = 0, 0, weights.shape[0]
            for g in range(periods[k + 1] - 1, periods[k] - 1, -1):
                for i in range(first[g] + count[g], end):
                    own = weights[i] * hazards[k, i]
                    rest += own
                    squares += own * weights[i]
                end, tied, events, event_squares = first[g], 0, 0, 0
                for i in range(end, end + count[g]):
                    own = weights[i] * hazards[k, i]
                    tied += own
                    squares += own * weights[i]
                    events += weights[i]
                    event_squares += weights[i] * weights[i]
                others, own_squares = rest, squares
                if absent is not None:
                    others, own_squares = rest - absent[0, g], max(squares - absent[1, g], 0.0)
                    if others < ROUNDING * rest:
                        others = 0
                total = others + tied
                if total > 0:
                    out[3, g] = own_squares / total / total
                elif absent is not None:
                    out[3, g] = 1
                if count[g] == 1 and tied > 0:
                    out[0, g] = events / total
                    out[1, g] = -out[0, g] / total
                elif tied > 0:
                    # Efron's sum, over the effective number of tied events.
                    d = events * events / event_squares
                    value, slope = harmonic(d * others / tied, d)
                    out[0, g] = events / tied * value
                    out[1, g] = events / tied * slope * d / tied
                    out[2, g] = -(out[0, g] + out[1, g] * total) / tied
                rest += tied
    return np.asarray(out)


def influence_products(
    const double[:, ::1] columns, const double[::1] exposure, const double[::1] last,
    const int64_t[::1] starts, const double[::1] slopes, const int64_t[::1] period,
    const double[:, ::1] outlasting, const int64_t[::1] rows=None
):
    """Σ over the rows of (a row's influence on a cell's jump) × (its columns): (cells, columns).

    A cell is a run of event times within one period, and the rows from starts[c] up to
    starts[c + 1] leave during cell c. Their influence on it is `last`. That of a later row is
    slopes[c] × its exposure in the period; `outlasting` has those sums for the rows that outlast
    each period, and `exposure` is for the period in which a row leaves. Given `rows`, the i-th has
    columns[rows[i]].
    """
    cdef Py_ssize_t c, i, j, row, p = columns.shape[1], n_cells = slopes.shape[0]
    cdef double[:, ::1] out = np.empty((n_cells, p))
    cdef double[::1] later = np.empty(p)
    with nogil:
        for c in range(n_cells - 1, -1, -1):
            if c == n_cells - 1 or period[c] != period[c + 1]:
                for j in range(p):
                    later[j] = outlasting[period[c], j]
            for j in range(p):
                out[c, j] = slopes[c] * later[j]
            for i in range(starts[c], starts[c + 1]):
                if exposure[i] == 0 and last[i] == 0:
                    continue
                row = i if rows is None else rows[i]
                add_row(&out[c, 0], last[i], &columns[row, 0], p)
                add_row(&later[0], exposure[i], &columns[row, 0], p)
    return np.asarray(out)


def waiting_products(
    const int64_t[::1] waiting, const double[::1] exposure, const double[::1] last,
    const int64_t[::1] starts, const double[::1] slopes, const int64_t[::1] period,
    const int64_t[::1] exit_cell, const double[:, ::1] other_exposures,
    const double[::1] other_slopes, const double[::1] other_waited, const double[::1] other_last
):
    """As `influence_products` for the time that rows spent waiting, where each one's columns are
    its influences on another baseline's cells. Those are made as they are needed.

    `exposure`, `last` and `other_waited` go by place in `waiting`; the rest by row or by cell.
    """
    cdef Py_ssize_t c, i, j, row, end, n_cells = slopes.shape[0]
    cdef double[:, ::1] out = np.zeros((n_cells, n_cells))
    cdef double[::1] later = np.empty(n_cells), own = np.empty(n_cells)
    with nogil:
        for c in range(n_cells - 1, -1, -1):
            if c == n_cells - 1 or period[c] != period[c + 1]:
                later[:] = 0
            add_row(&out[c, 0], slopes[c], &later[0], n_cells)
            for i in range(starts[c], starts[c + 1]):
                if exposure[i] == 0:
                    continue
                row = waiting[i]
                end = exit_cell[row]
                for j in range(c, end):
                    own[j] = other_slopes[j] * other_exposures[row, period[j]]
                own[end] = other_last[row]
                own[c] -= other_waited[i]
                add_row(&out[c, c], last[i], &own[c], end + 1 - c)
                add_row(&later[c], exposure[i], &own[c], end + 1 - c)
    return np.asarray(out)


def sums_by_bin(
    const uint8_t[::1] bins, Py_ssize_t n_bins, const double[::1] f, const float[:, ::1] weighted,
    const double[::1] residuals, const double[::1] expected
):
    """For each bin's rows: Σ weighted × f, then Σ residual × f and Σ expected × f²."""
    cdef Py_ssize_t i, j, p = weighted.shape[1]
    cdef double[:, ::1] out = np.zeros((n_bins, p + 2))
    cdef double* own
    cdef const float* row
    cdef double factor
    with nogil:
        for i in range(bins.shape[0]):
            factor = f[i]
            if factor == 0:
                continue
            own, row = &out[bins[i], 0], &weighted[i, 0]
            for j in range(p):
                own[j] += factor * row[j]
            own[p] += factor * residuals[i]
            own[p + 1] += factor * factor * expected[i]
    return np.asarray(out)


def running_sums(const double[::1] values, const int64_t[::1] edges):
    """Cumulative sums that start again at each edge."""
    cdef double[::1] out = np.empty(values.shape[0])
    cdef Py_ssize_t c, g
    cdef double total
    with nogil:
        for c in range(edges.shape[0] - 1):
            total = 0
            for g in range(edges[c], edges[c + 1]):
                total += values[g]
                out[g] = total
    return np.asarray(out)
