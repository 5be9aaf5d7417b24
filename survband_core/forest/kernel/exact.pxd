# The exact log-rank statistic: of one cut from scratch, or of a run of cuts incrementally.
# Both work in integers, so they agree to the last bit.

from libc.stdint cimport int32_t, int64_t

from .vector cimport copy_side
from .workspace cimport Ordering, Scores, Split, Workspace


cdef struct Sums:
    int64_t score     # Σ (δ − H) over the left child
    int64_t variance  # Σ A − Σ Σ min(W, W′) over either child


cdef inline Sums sum_cut(Workspace* ws, const Ordering* o, int32_t cut) noexcept nogil:
    cdef const Scores* s = &ws.scores
    cdef bint left = 2 * cut <= s.n
    cdef int32_t i, row, size = cut if left else s.n - cut
    cdef Sums sums = Sums(0, 0)
    copy_side(ws.iota, o.place, s.n, cut, left, ws.spare)
    for i in range(size):
        # In time order, a row's W is the smaller in its pair with every later row.
        row = ws.spare[i]
        sums.score += s.score[row]
        sums.variance += s.a[row] - s.w[row] * (2 * (size - i) - 1)
    if not left:
        sums.score = s.total - sums.score
    return sums


cdef inline void consider(
    const Scores* s, Ordering* o, int32_t cut, Sums sums, Split* best
) noexcept nogil:
    if sums.variance <= 0:
        return
    # Half of left minus right, so that a cut and its mirror image tie exactly.
    cdef double numerator = 0.5 * <double>(sums.score - (s.total - sums.score))
    cdef double statistic = numerator * numerator / <double>sums.variance
    if statistic < best.statistic:
        return
    if statistic == best.statistic and (
        cut > best.cut if o == best.ordering else o.priority > best.ordering.priority
    ):
        return
    best.statistic, best.cut, best.ordering = statistic, cut, o


cdef inline void build_prefixes(Workspace* ws, const Ordering* o, int32_t cut) noexcept nogil:
    # Fenwick trees, counted from 1: entry j sums the left child's rows in (j & (j − 1), j].
    cdef int32_t j, n = ws.scores.n, count = 0
    cdef int64_t w = 0, is_left
    ws.prefix_w[0], ws.prefix_count[0] = 0, 0
    for j in range(n):
        is_left = o.place[j] < cut
        w += ws.scores.w[j] & -is_left
        count += <int32_t>is_left
        ws.prefix_w[j + 1], ws.prefix_count[j + 1] = w, count
    for j in range(n, 0, -1):
        ws.prefix_w[j] -= ws.prefix_w[j & (j - 1)]
        ws.prefix_count[j] -= ws.prefix_count[j & (j - 1)]


cdef inline void sweep_cuts(
    Workspace* ws, Ordering* o, int32_t first, int32_t last, Split* best
) noexcept nogil:
    cdef const Scores* s = &ws.scores
    cdef Sums sums = sum_cut(ws, o, first)
    cdef int32_t cut, row, j, later
    cdef int64_t minima
    consider(s, o, first, sums, best)
    build_prefixes(ws, o, first)
    for cut in range(first, last):
        row = o.order[cut]
        minima, later, j = 0, cut, row
        while j:
            minima += ws.prefix_w[j]
            later -= ws.prefix_count[j]
            j &= j - 1
        minima += s.w[row] * later
        sums.score += s.score[row]
        sums.variance += s.a[row] - s.w[row] - 2 * minima
        j = row + 1
        while j <= s.n:
            ws.prefix_w[j] += s.w[row]
            ws.prefix_count[j] += 1
            j += j & -j
        if o.bound[cut + 1] >= 0:
            consider(s, o, cut + 1, sums, best)
