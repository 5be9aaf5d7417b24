# Counter-based random numbers (the SplitMix64 mixer). A key is derived from the seed, the pair,
# the side and the path to a node, so no draw depends on what else has been grown.

from libc.stdint cimport int32_t, uint64_t


cdef inline uint64_t derive(uint64_t key, uint64_t counter) noexcept nogil:
    cdef uint64_t z = key + (counter + 1) * 0x9E3779B97F4A7C15ULL
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return z ^ (z >> 31)


cdef inline int32_t below(uint64_t key, uint64_t counter, uint64_t limit) noexcept nogil:
    # The high word of a 64 x 32 bit product: uniform to within limit / 2^64.
    cdef uint64_t z = derive(key, counter)
    return <int32_t>(((z >> 32) * limit + (((z & 0xFFFFFFFFULL) * limit) >> 32)) >> 32)


cdef inline int32_t draw(
    uint64_t key, int32_t step, int32_t* deck, int32_t size, int32_t* swapped
) noexcept nogil:
    # One step of a Fisher-Yates shuffle.
    cdef int32_t other = step + below(key, step, size - step)
    swapped[step] = other
    deck[step], deck[other] = deck[other], deck[step]
    return deck[step]


cdef inline void put_back(int32_t steps, int32_t* deck, const int32_t* swapped) noexcept nogil:
    # Restores the deck 0, 1, 2, ... in time that does not grow with its size.
    cdef int32_t step
    for step in range(steps):
        deck[step] = step
        deck[swapped[step]] = swapped[step]


cdef inline uint64_t subsample_key(uint64_t seed, uint64_t pair) noexcept nogil:
    return derive(derive(derive(seed, 0), pair), 2)


cdef inline uint64_t root_key(uint64_t seed, uint64_t pair, int side) noexcept nogil:
    return derive(derive(derive(seed, 0), pair), side)
