# A node's best split. A cheap upper bound is put on every cut's statistic, and only the cuts whose
# bound reaches the best found are scored exactly, so the result is that of scoring them all.

from libc.stdint cimport int32_t, int64_t, uint64_t

from .draws cimport draw, put_back
from .exact cimport consider, sum_cut, sweep_cuts
from .order cimport order_gaps_first, order_rows
from .vector cimport list_cuts, screen_cuts
from .workspace cimport SLOTS, Ordering, Split, Workspace


cdef inline void screen(Workspace* ws, Ordering* o, int32_t priority) noexcept nogil:
    o.priority = priority
    o.top = screen_cuts(
        ws.scores.lanes, &ws.scores.layers, o.order, o.key if o.tied else NULL,
        ws.scores.n, ws.min_leaf, o.bound
    )


cdef inline void score_survivors(Workspace* ws, Ordering* o, Split* best) noexcept nogil:
    cdef int32_t i, count, span, n = ws.scores.n, first = ws.min_leaf, last = n - ws.min_leaf
    cdef int32_t* cuts = ws.cuts
    # The cut with the top bound is usually the winner, and leaves few others standing.
    list_cuts(o.bound, first, last, o.top, cuts)
    consider(&ws.scores, o, cuts[0], sum_cut(ws, o, cuts[0]), best)
    o.bound[cuts[0]] = -1
    count = list_cuts(o.bound, first, last, <float>max(best.statistic, 0), cuts)
    if count == 0:
        return
    # In passes over a row: a cut from scratch costs n, a sweep about 6n and 60 for each step.
    span = cuts[count - 1] - cuts[0]
    if <int64_t>(count - 6) * n > <int64_t>60 * span:
        sweep_cuts(ws, o, cuts[0], cuts[count - 1], best)
        return
    for i in range(count):
        if o.bound[cuts[i]] >= best.statistic:
            consider(&ws.scores, o, cuts[i], sum_cut(ws, o, cuts[i]), best)


cdef inline void settle(Workspace* ws, Ordering** waiting, int count, Split* best) noexcept nogil:
    cdef int i
    cdef Ordering* o
    while True:
        o = waiting[0]
        for i in range(1, count):
            if waiting[i].top > o.top:
                o = waiting[i]
        if o.top < max(best.statistic, 0):
            return
        score_survivors(ws, o, best)
        o.top = -1


cdef inline Split find_split(Workspace* ws, uint64_t key) noexcept nogil:
    # Tries max_features covariates; if none can be cut, draws more until one can.
    cdef Split best = Split(-1, 0, NULL)
    cdef Ordering* waiting[SLOTS]
    cdef int32_t covariate, drawn = 0, n_covariates = ws.data.n_covariates
    cdef int i, count
    while drawn < n_covariates and (drawn < ws.max_features or best.ordering == NULL):
        for i in range(SLOTS):
            waiting[i] = &ws.orderings[SLOTS if &ws.orderings[i] == best.ordering else i]
        count = 0
        while count == 0 or (count + 2 <= SLOTS and drawn < ws.max_features):
            covariate = draw(key, drawn, ws.covariate_deck, n_covariates, ws.covariate_swaps)
            order_rows(ws, covariate, waiting[count])
            screen(ws, waiting[count], 2 * drawn)
            if waiting[count].n_gaps:
                order_gaps_first(ws, waiting[count], waiting[count + 1])
                count += 1
                screen(ws, waiting[count], 2 * drawn + 1)
            count += 1
            drawn += 1
        settle(ws, waiting, count, &best)
    put_back(drawn, ws.covariate_deck, ws.covariate_swaps)
    return best
