# A leaf's Nelson-Aalen curve, as its few jumps on a grid of times.

from libc.stdint cimport int32_t, uint8_t


cdef struct Outcomes:
    const uint8_t* event
    const int32_t* tie_group
    const int32_t* cell      # by row: the first grid time at or after its own
    const double* weight     # by row: multiplies its jump; NULL for none
    Py_ssize_t n_cells       # a row whose cell is this lies beyond the grid


cdef inline int32_t leaf_jumps(
    const Outcomes* outcomes, const int32_t* rows, int32_t n, int32_t* cells, double* jumps
) noexcept nogil:
    # Writes one jump for each cell that has an event, in order, and returns how many.
    cdef int32_t i, row, at_risk = n, count = 0
    cdef double jump
    for i in range(n):
        row = rows[i]
        if outcomes.cell[row] == outcomes.n_cells:
            break
        if i and outcomes.tie_group[row] != outcomes.tie_group[rows[i - 1]]:
            at_risk = n - i
        if not outcomes.event[row]:
            continue
        jump = (outcomes.weight[row] if outcomes.weight else 1.0) / at_risk
        if count and cells[count - 1] == outcomes.cell[row]:
            jumps[count - 1] += jump
        else:
            cells[count], jumps[count] = outcomes.cell[row], jump
            count += 1
    return count
