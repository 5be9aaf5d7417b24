# The inner loops. vector_plain.h says what each one does.

from libc.stdint cimport int32_t, int64_t, uint64_t


cdef extern from "vector.h" nogil:
    enum:
        LANES
        PADDING

    ctypedef struct Layers:
        float floor[8]
        float depth[8]
        float steps[8]
        float weight[8]
        int32_t total[8]

    int count_bits(uint64_t word)
    int count_bits_below(uint64_t word, unsigned position)
    int lowest_bit(uint64_t word)
    void prepare_vectors()
    void fill_lanes(const int64_t* score, const int64_t* w, int n, Layers* layers, int32_t* lanes)
    float screen_cuts(
        const int32_t* lanes, const Layers* layers, const int32_t* order, const int32_t* key,
        int n, int first, float* bound
    )
    int list_cuts(const float* bound, int first, int last, float least, int32_t* cuts)
    void copy_side(
        const int32_t* values, const int32_t* place, int n, int cut, int left, int32_t* out
    )
    void count_smaller(const int32_t* rank, int n, int32_t* place)
