# Lines up a node's rows by one covariate, without sorting them.

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memset

from .vector cimport count_bits, count_bits_below, count_smaller, lowest_bit
from .workspace cimport Level, Ordering, Workspace


cdef enum:
    SMALL_NODE = 48
    FEW_LEVELS = 24


cdef inline uint64_t bit(int32_t i) noexcept nogil:
    return <uint64_t>1 << (i & 63)


cdef inline void line_up_by_bits(
    Workspace* ws, const int32_t* rank, const int32_t* rows, int32_t n, Ordering* o
) noexcept nogil:
    # A row's place is the number of smaller ranks in the node: the bits set before its own.
    cdef int32_t i, own, word, count = 0, n_words = (ws.data.n_rows + 63) >> 6
    cdef int32_t* ranks = ws.spare
    cdef int32_t* place = o.place
    cdef int32_t* order = o.order
    cdef uint64_t* bits = ws.bits
    cdef int32_t* before = ws.before
    cdef uint64_t used
    cdef bint sparse = n_words > 4 * n
    for i in range(n):
        own = ranks[i] = rank[rows[i]]
        bits[own >> 6] |= bit(own)
    if sparse:
        for i in range(n):
            ws.words_used[ranks[i] >> 12] |= bit(ranks[i] >> 6)
        for i in range((n_words + 63) >> 6):
            used, ws.words_used[i] = ws.words_used[i], 0
            while used:
                word = 64 * i + lowest_bit(used)
                before[word] = count
                count += count_bits(bits[word])
                used &= used - 1
    else:
        for word in range(n_words):
            before[word] = count
            count += count_bits(bits[word])
    for i in range(n):
        own = ranks[i]
        count = place[i] = before[own >> 6] + count_bits_below(bits[own >> 6], own & 63)
        order[count] = i
    if sparse:
        for i in range(n):
            bits[ranks[i] >> 6] = 0
    else:
        memset(bits, 0, n_words * sizeof(uint64_t))


cdef inline void invert_places(Ordering* o, int32_t n) noexcept nogil:
    cdef const int32_t* place = o.place
    cdef int32_t* order = o.order
    cdef int32_t i
    for i in range(n):
        order[place[i]] = i


cdef inline void line_up(
    Workspace* ws, const int32_t* rank, const int32_t* rows, int32_t n, Ordering* o
) noexcept nogil:
    # Fills in o.place and o.order, and leaves the rows' ranks in ws.spare.
    cdef int32_t* ranks = ws.spare
    cdef int32_t i
    if n > SMALL_NODE:
        line_up_by_bits(ws, rank, rows, n, o)
        return
    for i in range(n):
        ranks[i] = rank[rows[i]]
    count_smaller(ranks, n, o.place)
    invert_places(o, n)


cdef inline void place_numbers(Workspace* ws, Ordering* o) noexcept nogil:
    # Gaps have the highest ranks, so they come last.
    cdef const int32_t* rank = ws.data.rank + <int64_t>o.covariate * ws.data.n_rows
    cdef int32_t i, n = ws.scores.n, n_known = ws.data.n_known[o.covariate], n_gaps = 0
    line_up(ws, rank, ws.scores.rows, n, o)
    if n_known < ws.data.n_rows:
        for i in range(n):
            n_gaps += ws.spare[i] >= n_known
    o.n_gaps = n_gaps


cdef inline int compare_levels(const void* first, const void* second) noexcept nogil:
    cdef const Level* a = <const Level*>first
    cdef const Level* b = <const Level*>second
    if a.mean != b.mean:
        return -1 if a.mean < b.mean else 1
    return a.first - b.first


cdef inline void sort_levels(Level* levels, int32_t n) noexcept nogil:
    cdef int32_t i, j
    cdef Level moving
    if n > FEW_LEVELS:
        qsort(levels, n, sizeof(Level), compare_levels)
        return
    for i in range(1, n):
        moving, j = levels[i], i
        while j > 0 and compare_levels(&moving, &levels[j - 1]) < 0:
            levels[j] = levels[j - 1]
            j -= 1
        levels[j] = moving


cdef inline void place_levels(Workspace* ws, Ordering* o) noexcept nogil:
    # Levels line up by their mean log-rank score in this node. A gap is one more level.
    cdef const int32_t* codes = ws.data.code + <int64_t>o.covariate * ws.data.n_rows
    cdef const int32_t* rows = ws.scores.rows
    cdef int32_t* count = ws.level_count
    cdef int32_t i, code, n = ws.scores.n, n_levels = 0, start = 0
    for i in range(n):
        code = codes[rows[i]]
        ws.levels[n_levels].code, ws.levels[n_levels].first = code, i
        n_levels += count[code] == 0
        count[code] += 1
        ws.level_score[code] += ws.scores.score[i]
    for i in range(n_levels):
        code = ws.levels[i].code
        ws.levels[i].mean = <double>ws.level_score[code] / count[code]
    sort_levels(ws.levels, n_levels)
    for i in range(n_levels):
        code = ws.levels[i].code
        count[code], start = start, start + count[code]
    for i in range(n):
        code = codes[rows[i]]
        o.place[i] = count[code]
        count[code] += 1
    for i in range(n_levels):
        code = ws.levels[i].code
        count[code], ws.level_score[code] = 0, 0
    invert_places(o, n)
    o.n_gaps = 0


cdef inline void fill_keys(Workspace* ws, Ordering* o) noexcept nogil:
    cdef const int32_t* codes = ws.data.code + <int64_t>o.covariate * ws.data.n_rows
    cdef const int32_t* rows = ws.scores.rows
    cdef const int32_t* place = o.place
    cdef int32_t* key = o.key
    cdef int32_t i, n = ws.scores.n
    o.tied = ws.data.has_ties[o.covariate]
    if o.tied:
        for i in range(n):
            key[place[i]] = codes[rows[i]]


cdef inline void order_rows(Workspace* ws, int32_t covariate, Ordering* o) noexcept nogil:
    o.covariate, o.gaps_first = covariate, False
    if ws.data.n_levels[covariate]:
        place_levels(ws, o)
    else:
        place_numbers(ws, o)
    fill_keys(ws, o)


cdef inline void order_gaps_first(Workspace* ws, const Ordering* last, Ordering* o) noexcept nogil:
    cdef int32_t i, place, n = ws.scores.n
    o.covariate, o.n_gaps, o.gaps_first = last.covariate, last.n_gaps, True
    for i in range(n):
        place = last.place[i] + last.n_gaps
        o.place[i] = place - n if place >= n else place
    invert_places(o, n)
    fill_keys(ws, o)
