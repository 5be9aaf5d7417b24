# What the grower reads, and the scratch space of one thread.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from .vector cimport Layers


cdef enum:
    # Orderings screened before any is scored: the most promising then rules out the others.
    SLOTS = 8


cdef struct Data:
    # The arrays of training.Training, which explains them.
    int32_t n_rows
    int32_t n_covariates
    const double* values
    const int32_t* rank
    const int32_t* code
    const int32_t* n_levels
    const int32_t* n_known
    const uint8_t* has_ties
    const uint8_t* event
    const int32_t* tie_group
    const int32_t* position
    bint tied_events


cdef struct Scores:
    # The log-rank sums of the node being split, one entry a row in time order. They are
    # fixed-point integers, so sums of them are exact: no cancellation, no dependence on order.
    const int32_t* rows
    int32_t n
    int64_t* score          # δ − H
    int64_t* w              # W, which never falls
    int64_t* a              # A = Σ over the node's rows of min(W, their W)
    int64_t total           # Σ score: zero but for rounding
    Layers layers
    int32_t* lanes          # LANES entries a row
    const double* inverse   # 1 / y, for every number at risk


cdef struct Ordering:
    # The node's rows lined up by one covariate. A cut sends the first `cut` of them left.
    int32_t covariate
    int32_t n_gaps          # rows in the node that lack the covariate
    bint gaps_first
    int32_t priority        # of equal statistics, the lowest priority wins, then the lowest cut
    int32_t* place          # row in the node -> place in the line
    int32_t* order          # place in the line -> row in the node
    int32_t* key            # by place; equal for equal values
    bint tied               # whether `key` is filled in
    float* bound            # by cut; at least the cut's statistic
    float top               # the largest bound


cdef struct Split:
    double statistic        # negative until a cut is found
    int32_t cut
    Ordering* ordering


cdef struct Level:
    double mean             # of the log-rank scores
    int32_t code
    int32_t first           # its earliest row: breaks ties without regard to names


cdef struct Branch:
    # A node that waits to be split.
    uint64_t key
    int32_t node
    int32_t start           # its slice of the tree's rows
    int32_t size
    int32_t first_subject   # its slice of the wanted subjects
    int32_t n_subjects


cdef struct Workspace:
    Data data
    int32_t subsample_size
    int32_t min_leaf
    int32_t min_split
    int32_t max_features
    Scores scores
    Ordering orderings[SLOTS + 1]  # one more, to hold the best so far
    int32_t* rows           # the tree's rows; each node is a slice
    int32_t* spare          # as long as a subsample
    int32_t* cuts           # likewise
    const int32_t* iota     # 0, 1, 2, ...
    uint64_t* bits          # a set of ranks; empty between uses
    uint64_t* words_used    # which words of `bits` are not empty; likewise
    int32_t* before         # how many ranks precede each word of `bits`
    Level* levels
    int32_t* level_count    # by code; zero between uses
    int64_t* level_score    # likewise
    int64_t* prefix_w       # Fenwick trees over the left child's rows
    int32_t* prefix_count
    int32_t* covariate_deck
    int32_t* covariate_swaps
    int32_t* row_deck
    int32_t* row_swaps
    Branch* stack
