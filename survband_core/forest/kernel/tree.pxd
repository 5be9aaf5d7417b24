# Grows one tree, depth first, and stores it.

from libc.math cimport INFINITY, isnan
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from .draws cimport derive
from .node cimport LEAF, Node, goes_left
from .score cimport score_node
from .search cimport find_split
from .vector cimport copy_side
from .workspace cimport Branch, Ordering, Split, Workspace


cdef struct Store:
    # Where a batch's trees go.
    Node* nodes
    int32_t n_nodes
    int32_t* levels
    int32_t n_levels


cdef struct Wanted:
    # With subjects, only the branches that lead to them are grown.
    const double* subjects  # one row of covariates each; NULL for whole trees
    int32_t* index          # each node's subjects are a slice of this
    int32_t count


cdef inline double midpoint(double low, double high) noexcept nogil:
    # A value halfway between goes left. The nudge keeps it there when a change of unit rounds.
    cdef double middle = low / 2 + high / 2 + (high / 2 - low / 2) * 1e-7
    return middle if low <= middle < high else low


cdef inline void store_split(Workspace* ws, Split split, Node* node, Store* store) noexcept nogil:
    cdef const Ordering* o = split.ordering
    cdef const double* values = ws.data.values + <int64_t>o.covariate * ws.data.n_rows
    cdef int32_t i, first, end, n = ws.scores.n
    cdef double low, high
    node.covariate, node.left = o.covariate, store.n_nodes
    node.start, node.size = store.n_levels, 0
    # What this node has never seen follows the larger child.
    node.default_left = o.gaps_first if o.n_gaps else 2 * split.cut >= n
    node.categorical = ws.data.n_levels[o.covariate] > 0
    if node.categorical:
        first = split.cut if node.default_left else 0
        end = n if node.default_left else split.cut
        for i in range(first, end):
            if i == first or o.key[i] != o.key[i - 1]:
                store.levels[node.start + node.size] = o.key[i]
                node.size += 1
        store.n_levels += node.size
    else:
        low = values[ws.scores.rows[o.order[split.cut - 1]]]
        high = values[ws.scores.rows[o.order[split.cut]]]
        # Gaps alone on one side always go right: that ordering has the lower priority.
        node.threshold = INFINITY if isnan(high) else midpoint(low, high)


cdef inline void partition_rows(Workspace* ws, Split split, int32_t* rows) noexcept nogil:
    # Stable, so each child stays in time order.
    cdef int32_t n = ws.scores.n
    copy_side(rows, split.ordering.place, n, split.cut, True, ws.spare)
    copy_side(rows, split.ordering.place, n, split.cut, False, ws.spare + split.cut)
    memcpy(rows, ws.spare, n * sizeof(int32_t))


cdef inline int32_t partition_subjects(
    Wanted* wanted, Branch branch, int32_t n_covariates, const Store* store
) noexcept nogil:
    cdef const Node* node = &store.nodes[branch.node]
    cdef int32_t* index = wanted.index + branch.first_subject
    cdef int32_t i, n_left = 0
    cdef double value
    for i in range(branch.n_subjects):
        value = wanted.subjects[<int64_t>index[i] * n_covariates + node.covariate]
        if goes_left(node, value, store.levels):
            index[i], index[n_left] = index[n_left], index[i]
            n_left += 1
    return n_left


cdef inline void grow_tree(
    Workspace* ws, uint64_t key, Wanted* wanted, Store* store, const volatile uint8_t* stop
) noexcept nogil:
    # Splits the subsample in ws.rows, and leaves it there grouped by leaf.
    cdef Branch branch
    cdef Split split
    cdef Node* node
    cdef int32_t n_left, depth = 1
    ws.stack[0] = Branch(key, store.n_nodes, 0, ws.subsample_size, 0, wanted.count)
    store.n_nodes += 1
    while depth and not stop[0]:
        depth -= 1
        branch = ws.stack[depth]
        node = &store.nodes[branch.node]
        node[0] = Node(0, LEAF, 0, branch.start, branch.size, 0, 0)
        if branch.size < ws.min_split or (wanted.subjects != NULL and branch.n_subjects == 0):
            continue
        if not score_node(&ws.data, &ws.scores, ws.rows + branch.start, branch.size):
            continue
        split = find_split(ws, derive(branch.key, 2))
        if split.ordering == NULL:
            continue
        store_split(ws, split, node, store)
        partition_rows(ws, split, ws.rows + branch.start)
        n_left = partition_subjects(wanted, branch, ws.data.n_covariates, store)
        ws.stack[depth] = Branch(
            derive(branch.key, 1), node.left + 1, branch.start + split.cut,
            branch.size - split.cut, branch.first_subject + n_left, branch.n_subjects - n_left
        )
        ws.stack[depth + 1] = Branch(
            derive(branch.key, 0), node.left, branch.start, split.cut, branch.first_subject, n_left
        )
        depth += 2
        store.n_nodes += 2
