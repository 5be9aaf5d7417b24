# A stored tree, and the one rule that sends a subject down it.

from libc.math cimport isnan
from libc.stdint cimport int32_t


cdef enum:
    LEAF = -1


cdef struct Node:
    double threshold      # numeric split: values up to this go left
    int32_t covariate     # the column split on, or LEAF
    int32_t left          # the left child; the right child is the next node
    int32_t start         # leaf: its slice of the tree's rows, which are in time order;
    int32_t size          # categorical split: its slice of the batch's list of levels
    int32_t default_left  # the side taken by a gap, or by a level that is not listed
    int32_t categorical


cdef inline bint goes_left(const Node* node, double value, const int32_t* levels) noexcept nogil:
    cdef int32_t i
    if node.categorical:
        for i in range(node.start, node.start + node.size):
            if levels[i] == value:
                return not node.default_left
        return node.default_left
    if isnan(value):
        return node.default_left
    return value <= node.threshold


cdef inline int32_t find_leaf(
    const Node* nodes, int32_t at, const double* subject, const int32_t* levels
) noexcept nogil:
    while nodes[at].covariate != LEAF:
        at = nodes[at].left + (not goes_left(&nodes[at], subject[nodes[at].covariate], levels))
    return at
