# One pass over a node's times, after which a cut's log-rank statistic needs no pass over them.
# The symbols are those of docs/method.md, "The split search".

from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t

from .vector cimport LANES, fill_lanes
from .workspace cimport Data, Scores


cdef inline double fixed_one(int32_t n) noexcept nogil:
    # Neither the scores of n rows nor a variance can add up to more than 2n, so 2^61 / n is safe.
    return 2305843009213693952.0 / n


cdef struct Running:
    int64_t score
    int64_t w


cdef inline void record(
    const Scores* s, int32_t i, int64_t score, int64_t w, Running* earlier
) noexcept nogil:
    s.score[i], s.w[i], s.a[i] = score, w, earlier.w + w * (s.n - i)
    earlier.score += score
    earlier.w += w


cdef inline int64_t sum_distinct_times(const Data* data, const Scores* s) noexcept nogil:
    cdef int32_t i, n = s.n
    cdef double one = fixed_one(n), hazard = 0, w = 0, event, jump
    cdef double events[2]
    cdef Running running = Running(0, 0)
    events[0], events[1] = 0, one
    for i in range(n - 1):
        event = events[data.event[s.rows[i]]]
        jump = event * s.inverse[n - i]
        hazard += jump
        w += jump * s.inverse[n - i]
        record(s, i, <int64_t>(event - hazard), <int64_t>w, &running)
    # One subject at risk adds no variance, and their event cancels their own jump.
    record(s, n - 1, <int64_t>-hazard, <int64_t>w, &running)
    return running.score


cdef inline int64_t sum_tied_times(const Data* data, const Scores* s) noexcept nogil:
    # Events precede censorings at the same time, so only events need grouping.
    cdef int32_t i, start = 0, end, group, n = s.n
    cdef double one = fixed_one(n), hazard = 0, w = 0, event, jump
    cdef Running running = Running(0, 0)
    while start < n:
        group = data.tie_group[s.rows[start]]
        end = start + 1
        while end < n and data.tie_group[s.rows[end]] == group:
            end += 1
        event = one * data.event[s.rows[start]]
        jump = event * (end - start) * s.inverse[n - start]
        hazard += jump
        w += jump * s.inverse[n - start] * ((n - end) * s.inverse[n - start - 1])
        for i in range(start, end):
            record(s, i, <int64_t>(event - hazard), <int64_t>w, &running)
        start = end
    return running.score


cdef inline void cut_layers(Scores* s, int32_t last_rise) noexcept nogil:
    # Any layers give a valid bound. It is tightest when the number at risk changes little within
    # each, so they end at even steps of its square root, up to the last row where W rises.
    cdef double root, step = (1 - sqrt(max(0.01, 1 - <double>last_rise / s.n))) / (LANES - 1)
    cdef float full = <float>((1 << 30) // s.n), floor = 0, ceiling, depth
    cdef int g
    s.layers.floor[0] = s.layers.depth[0] = s.layers.steps[0] = s.layers.weight[0] = 0
    for g in range(1, LANES):
        root = 1 - g * step
        ceiling = <float>s.w[min(<int32_t>(s.n * (1 - root * root) + 0.5), s.n - 1)]
        depth = ceiling - floor
        s.layers.floor[g] = floor
        s.layers.depth[g] = depth
        s.layers.steps[g] = full / max(depth, <float>1)
        # Lane 0 counts in steps of 2^31, and is squared.
        s.layers.weight[g] = depth * <float>(1 / (full * full * 4611686018427387904.0))
        floor = ceiling


cdef inline bint score_node(
    const Data* data, Scores* s, const int32_t* rows, int32_t n
) noexcept nogil:
    # False when no cut can have a variance, as in a node without events.
    cdef int32_t last_rise = n - 1
    s.rows, s.n = rows, n
    s.total = sum_tied_times(data, s) if data.tied_events else sum_distinct_times(data, s)
    if s.w[n - 1] == 0:
        return False
    while last_rise > 0 and s.w[last_rise - 1] == s.w[n - 1]:
        last_rise -= 1
    cut_layers(s, last_rise)
    fill_lanes(s.score, s.w, n, &s.layers, s.lanes)
    return True
