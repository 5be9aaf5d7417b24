/* AVX2 versions of the functions that vector_plain.h describes. */

#include <immintrin.h>

#define LOAD(p) _mm256_loadu_si256((const __m256i *)(p))
#define STORE(p, v) _mm256_storeu_si256((__m256i *)(p), v)
#define IOTA _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7)

/* For each 8-bit mask, the positions of its set bits. */
static uint8_t set_positions[256][LANES];

static void prepare_vectors(void) {
    for (int mask = 0; mask < 256; mask++)
        for (int bit = 0, count = 0; bit < LANES; bit++)
            if (mask >> bit & 1) set_positions[mask][count++] = (uint8_t)bit;
}

/* Appends the masked ones among the first `valid` lanes. */
static inline int32_t *append(int32_t *out, __m256i values, unsigned mask, int valid) {
    mask &= (1u << (valid < LANES ? valid : LANES)) - 1;
    __m256i from = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)set_positions[mask]));
    STORE(out, _mm256_permutevar8x32_epi32(values, from));
    return out + _mm_popcnt_u32(mask);
}

static inline void fill_lanes(const int64_t *score, const int64_t *w, int n, Layers *layers,
                              int32_t *lanes) {
    const __m256 floor = _mm256_loadu_ps(layers->floor), depth = _mm256_loadu_ps(layers->depth);
    const __m256 steps = _mm256_loadu_ps(layers->steps), zero = _mm256_setzero_ps();
    __m256i total = _mm256_setzero_si256();
    for (int i = 0; i < n; i++, lanes += LANES) {
        __m256 filled = _mm256_sub_ps(_mm256_set1_ps((float)w[i]), floor);
        filled = _mm256_mul_ps(_mm256_min_ps(_mm256_max_ps(filled, zero), depth), steps);
        __m256i first = _mm256_castsi128_si256(_mm_cvtsi32_si128(coarse_score(score[i])));
        __m256i row = _mm256_blend_epi32(_mm256_cvttps_epi32(filled), first, 1);
        STORE(lanes, row);
        total = _mm256_add_epi32(total, row);
    }
    STORE(layers->total, total);
}

static inline void transpose(__m256i *r) {
    __m256i a[LANES], b[LANES];
    for (int i = 0; i < LANES; i += 2) {
        a[i] = _mm256_unpacklo_epi32(r[i], r[i + 1]);
        a[i + 1] = _mm256_unpackhi_epi32(r[i], r[i + 1]);
    }
    for (int i = 0; i < LANES; i += 4) {
        b[i] = _mm256_unpacklo_epi64(a[i], a[i + 2]);
        b[i + 1] = _mm256_unpackhi_epi64(a[i], a[i + 2]);
        b[i + 2] = _mm256_unpacklo_epi64(a[i + 1], a[i + 3]);
        b[i + 3] = _mm256_unpackhi_epi64(a[i + 1], a[i + 3]);
    }
    for (int i = 0; i < 4; i++) {
        r[i] = _mm256_permute2x128_si256(b[i], b[i + 4], 0x20);
        r[i + 4] = _mm256_permute2x128_si256(b[i], b[i + 4], 0x31);
    }
}

static inline float screen_cuts(const int32_t *lanes, const Layers *layers, const int32_t *order,
                                const int32_t *key, int n, int first, float *bound) {
    const __m256 none = _mm256_set1_ps(-1), sign = _mm256_set1_ps(-0.0f);
    const __m256 drift = _mm256_set1_ps(fabsf((float)layers->total[0]) + 1);
    __m256 top = none;
    __m256i left = _mm256_setzero_si256();
    for (int i = 0; i < first - 1; i++)
        left = _mm256_add_epi32(left, LOAD(lanes + LANES * (int64_t)order[i]));

    for (int cut = first; cut <= n - first; cut += LANES) {
        __m256i cuts = _mm256_add_epi32(_mm256_set1_epi32(cut), IOTA), sums[LANES];
        __m256i barred = _mm256_cmpgt_epi32(cuts, _mm256_set1_epi32(n - first));
        for (int i = 0; i < LANES; i++)
            sums[i] = left =
                _mm256_add_epi32(left, LOAD(lanes + LANES * (int64_t)order[cut - 1 + i]));
        if (key) {
            barred =
                _mm256_or_si256(barred, _mm256_cmpeq_epi32(LOAD(key + cut - 1), LOAD(key + cut)));
            if (_mm256_movemask_epi8(barred) == -1) {
                _mm256_storeu_ps(bound + cut, none);
                continue;
            }
        }
        transpose(sums); /* now one register a lane, one entry a cut */

        __m256 variance = _mm256_set1_ps(1e-10f);
        for (int g = 1; g < LANES; g++) {
            __m256i right = _mm256_sub_epi32(_mm256_set1_epi32(layers->total[g]), sums[g]);
            __m256 part =
                _mm256_mul_ps(_mm256_cvtepi32_ps(sums[g]), _mm256_set1_ps(layers->weight[g]));
            variance = _mm256_fmadd_ps(part, _mm256_cvtepi32_ps(right), variance);
        }
        __m256i fewer = _mm256_min_epi32(cuts, _mm256_sub_epi32(_mm256_set1_epi32(n), cuts));
        __m256 sum = _mm256_add_ps(
            _mm256_andnot_ps(sign, _mm256_cvtepi32_ps(sums[0])),
            _mm256_fmadd_ps(_mm256_cvtepi32_ps(fewer), _mm256_set1_ps(0.5f), drift));
        __m256 square = _mm256_mul_ps(_mm256_mul_ps(sum, sum), _mm256_set1_ps(BOUND_MARGIN));
        __m256 value =
            _mm256_blendv_ps(_mm256_div_ps(square, variance), none, _mm256_castsi256_ps(barred));
        _mm256_storeu_ps(bound + cut, value);
        top = _mm256_max_ps(top, value);
    }
    __m128 half = _mm_max_ps(_mm256_castps256_ps128(top), _mm256_extractf128_ps(top, 1));
    half = _mm_max_ps(half, _mm_movehl_ps(half, half));
    return _mm_cvtss_f32(_mm_max_ss(half, _mm_movehdup_ps(half)));
}

static inline int list_cuts(const float *bound, int first, int last, float least, int32_t *cuts) {
    int32_t *out = cuts;
    for (int cut = first; cut <= last; cut += LANES) {
        __m256 kept =
            _mm256_cmp_ps(_mm256_loadu_ps(bound + cut), _mm256_set1_ps(least), _CMP_GE_OQ);
        out = append(out, _mm256_add_epi32(_mm256_set1_epi32(cut), IOTA),
                     (unsigned)_mm256_movemask_ps(kept), last + 1 - cut);
    }
    return (int)(out - cuts);
}

static inline void copy_side(const int32_t *values, const int32_t *place, int n, int cut, int left,
                             int32_t *out) {
    const unsigned flip = left ? 0 : 255;
    for (int i = 0; i < n; i += LANES) {
        __m256i before = _mm256_cmpgt_epi32(_mm256_set1_epi32(cut), LOAD(place + i));
        unsigned mask = (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(before)) ^ flip;
        out = append(out, LOAD(values + i), mask, n - i);
    }
}

static inline void count_smaller(const int32_t *rank, int n, int32_t *place) {
    for (int i = 0; i < n; i += 3 * LANES) {
        __m256i own[3], smaller[3];
        for (int g = 0; g < 3; g++) {
            own[g] = LOAD(rank + i + g * LANES);
            smaller[g] = _mm256_setzero_si256();
        }
        for (int j = 0; j < n; j++) {
            __m256i other = _mm256_set1_epi32(rank[j]);
            for (int g = 0; g < 3; g++)
                smaller[g] = _mm256_sub_epi32(smaller[g], _mm256_cmpgt_epi32(own[g], other));
        }
        for (int g = 0; g < 3; g++) STORE(place + i + g * LANES, smaller[g]);
    }
}
