# The grower's Python face. It is compiled once for each instruction set.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from .draws cimport draw, put_back, root_key, subsample_key
from .node cimport Node
from .order cimport line_up
from .tree cimport Store, Wanted, grow_tree
from .vector cimport LANES, PADDING, prepare_vectors
from .workspace cimport SLOTS, Branch, Level, Workspace

import numpy as np

prepare_vectors()


cdef void* address(array) except NULL:
    cdef const uint8_t[::1] raw = array.reshape(-1).view(np.uint8)
    return <void*>&raw[0]


cdef class Grower:
    """Grows batches of pairs. It holds scratch space, so each thread needs its own."""

    cdef Workspace ws
    cdef uint64_t seed
    cdef object training
    cdef list buffers

    def __init__(self, training, settings):
        cdef Workspace* ws = &self.ws
        self.training, self.seed, self.buffers = training, settings.seed, []
        ws.data.n_covariates, ws.data.n_rows = training.values.shape
        ws.data.values = <double*>address(training.values)
        ws.data.rank = <int32_t*>address(training.rank)
        ws.data.code = <int32_t*>address(training.code)
        ws.data.n_levels = <int32_t*>address(training.n_levels)
        ws.data.n_known = <int32_t*>address(training.n_known)
        ws.data.has_ties = <uint8_t*>address(training.has_ties)
        ws.data.event = <uint8_t*>address(training.event)
        ws.data.tie_group = <int32_t*>address(training.tie_group)
        ws.data.position = <int32_t*>address(training.position)
        ws.data.tied_events = training.tied_events
        ws.subsample_size, ws.max_features = settings.subsample_size, settings.max_features
        ws.min_leaf, ws.min_split = settings.min_leaf, settings.min_split
        self.allocate(settings.subsample_size, int(training.n_levels.max()) + 1)

    cdef void* keep(self, array) except NULL:
        self.buffers.append(array)
        return address(array)

    cdef void* zeros(self, int64_t count, int64_t size) except NULL:
        return self.keep(np.zeros((count + PADDING) * size, np.uint8))

    cdef void allocate(self, int64_t k, int64_t n_codes):
        cdef Workspace* ws = &self.ws
        cdef int64_t n = ws.data.n_rows, p = ws.data.n_covariates
        cdef size_t row_bytes = 4 * LANES
        cdef char* lanes = <char*>self.zeros(k, row_bytes)
        ws.scores.lanes = <int32_t*>(lanes + row_bytes - <size_t>lanes % row_bytes)
        ws.scores.score = <int64_t*>self.zeros(k, 8)
        ws.scores.w = <int64_t*>self.zeros(k, 8)
        ws.scores.a = <int64_t*>self.zeros(k, 8)
        ws.scores.inverse = <double*>self.keep(np.append(0.0, 1.0 / np.arange(1, k + 1)))
        for i in range(SLOTS + 1):
            ws.orderings[i].place = <int32_t*>self.zeros(k, 4)
            ws.orderings[i].order = <int32_t*>self.zeros(k, 4)
            ws.orderings[i].key = <int32_t*>self.zeros(k, 4)
            ws.orderings[i].bound = <float*>self.zeros(k, 4)
        ws.rows = <int32_t*>self.zeros(k, 4)
        ws.spare = <int32_t*>self.zeros(k, 4)
        ws.cuts = <int32_t*>self.zeros(k, 4)
        ws.iota = <int32_t*>self.keep(np.arange(k + PADDING, dtype=np.int32))
        ws.bits = <uint64_t*>self.zeros(n // 64, 8)
        ws.words_used = <uint64_t*>self.zeros(n // 4096, 8)
        ws.before = <int32_t*>self.zeros(n // 64, 4)
        ws.levels = <Level*>self.zeros(n_codes, sizeof(Level))
        ws.level_count = <int32_t*>self.zeros(n_codes, 4)
        ws.level_score = <int64_t*>self.zeros(n_codes, 8)
        ws.prefix_w = <int64_t*>self.zeros(k, 8)
        ws.prefix_count = <int32_t*>self.zeros(k, 4)
        ws.covariate_deck = <int32_t*>self.keep(np.arange(p, dtype=np.int32))
        ws.covariate_swaps = <int32_t*>self.zeros(p, 4)
        ws.row_deck = <int32_t*>self.keep(np.arange(n, dtype=np.int32))
        ws.row_swaps = <int32_t*>self.zeros(2 * k, 4)
        ws.stack = <Branch*>self.zeros(k, sizeof(Branch))

    cdef void draw_pair(self, uint64_t pair) noexcept nogil:
        # The deck's first k rows and its next k. They are numbered as the user gave them, so that
        # who is drawn does not depend on anyone's outcome.
        cdef uint64_t key = subsample_key(self.seed, pair)
        cdef int32_t i
        for i in range(2 * self.ws.subsample_size):
            draw(key, i, self.ws.row_deck, self.ws.data.n_rows, self.ws.row_swaps)

    cdef void load_subsample(self, int side) noexcept nogil:
        cdef Workspace* ws = &self.ws
        cdef int32_t i, k = ws.subsample_size
        line_up(ws, ws.data.position, ws.row_deck + side * k, k, &ws.orderings[0])
        for i in range(k):
            ws.rows[i] = ws.spare[ws.orderings[0].order[i]]

    def subsamples(self, uint64_t pair):
        """The pair's two subsamples, as positions in the data as the user gave them."""
        cdef int32_t k = self.ws.subsample_size
        self.draw_pair(pair)
        drawn = np.array(<int32_t[:2 * k]>self.ws.row_deck, dtype=np.intp)
        put_back(2 * k, self.ws.row_deck, self.ws.row_swaps)
        return np.sort(drawn[:k]), np.sort(drawn[k:])

    def grow(self, int64_t first, int32_t n_pairs, subjects, const uint8_t[::1] stop):
        """The arrays of a batch.Batch. Setting stop[0] abandons it, and leaves them unusable."""
        cdef Workspace* ws = &self.ws
        cdef int32_t tree, k = ws.subsample_size, n_trees = 2 * n_pairs
        cdef uint64_t pair
        nodes = np.empty((n_trees * 2 * (k // ws.min_leaf), sizeof(Node) // 8), np.int64)
        # A split lists the levels of its smaller child, and a row is in that at most log2(k) times.
        listed = k * int(k).bit_length() if self.training.n_levels.any() else 1
        levels = np.empty(n_trees * listed, np.int32)
        cdef int32_t[::1] roots = np.empty(n_trees, np.int32)
        cdef int32_t[:, ::1] rows = np.empty((n_trees, k), np.int32)
        cdef Store store = Store(<Node*>address(nodes), 0, <int32_t*>address(levels), 0)
        cdef Wanted wanted = Wanted(NULL, NULL, 0)
        if subjects is not None:
            index = np.arange(len(subjects), dtype=np.int32)
            wanted = Wanted(<double*>address(subjects), <int32_t*>address(index), len(index))
        with nogil:
            for tree in range(n_trees):
                pair = first + tree // 2
                if tree % 2 == 0:
                    self.draw_pair(pair)
                self.load_subsample(tree % 2)
                if tree % 2 == 1:
                    put_back(2 * k, ws.row_deck, ws.row_swaps)
                roots[tree] = store.n_nodes
                grow_tree(ws, root_key(self.seed, pair, tree % 2), &wanted, &store, &stop[0])
                memcpy(&rows[tree, 0], ws.rows, k * sizeof(int32_t))
        return (
            nodes[:store.n_nodes].copy(),
            np.asarray(roots),
            np.asarray(rows, np.uint16 if ws.data.n_rows <= 1 << 16 else np.int32),
            np.append(levels[:store.n_levels], np.int32(0)),  # never empty, so it has an address
        )
