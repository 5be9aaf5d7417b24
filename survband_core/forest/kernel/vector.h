/* The split search's inner loops, in AVX2 and in plain C.
 *
 * The grower is compiled once with each, and the choice is made at run time. The two need not
 * round alike: screen_cuts only decides which cuts are worth scoring, and scores are integers.
 * Every array may be read and written up to PADDING entries past its stated length.
 */
#ifndef SURVBAND_VECTOR_H
#define SURVBAND_VECTOR_H

#include <math.h>
#include <stdint.h>

#define LANES 8
#define PADDING (3 * LANES)

/* Covers single-precision rounding in a bound, a hundred times over. */
#define BOUND_MARGIN 1.0001f

/* Lane 0 of a row is its log-rank score. Lanes 1 to 7 say how much of each layer its W fills. */
typedef struct {
    float floor[LANES];   /* where the layer starts */
    float depth[LANES];   /* its thickness */
    float steps[LANES];   /* integer steps per unit of W */
    float weight[LANES];  /* turns (left sum) x (right sum) into variance */
    int32_t total[LANES]; /* the sums over the node */
} Layers;

static inline int count_bits(uint64_t word) {
#if defined(__GNUC__) && (defined(__POPCNT__) || defined(__aarch64__))
    return __builtin_popcountll(word);
#else
    word -= (word >> 1) & 0x5555555555555555ULL;
    word = (word & 0x3333333333333333ULL) + ((word >> 2) & 0x3333333333333333ULL);
    return (int)((((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56);
#endif
}

static inline int count_bits_below(uint64_t word, unsigned position) {
    return count_bits(word & (((uint64_t)1 << position) - 1));
}

static inline int lowest_bit(uint64_t word) {
#ifdef __GNUC__
    return __builtin_ctzll(word);
#else
    return count_bits((word - 1) & ~word);
#endif
}

/* A score in lane 0's units, rounded to the nearest. */
static inline int32_t coarse_score(int64_t score) {
    return (int32_t)((score + (1 << 30)) >> 31);
}

#ifdef __AVX2__
#include "vector_avx2.h"
#else
#include "vector_plain.h"
#endif

#endif
