/* The portable twins of vector_avx2.h, and the statement of what each function does. */

static void prepare_vectors(void) {}

/* Writes each row's lanes, and their totals. */
static inline void fill_lanes(const int64_t *score, const int64_t *w, int n, Layers *layers,
                              int32_t *lanes) {
    const Layers l = *layers;
    int32_t total[LANES] = {0}, scores = 0;
    for (int i = 0; i < n; i++, lanes += LANES) {
        float value = (float)w[i];
        for (int g = 0; g < LANES; g++) {
            float filled = value - l.floor[g];
            filled = filled > 0 ? filled : 0;
            filled = filled < l.depth[g] ? filled : l.depth[g];
            lanes[g] = (int32_t)(filled * l.steps[g]);
            total[g] += lanes[g];
        }
        lanes[0] = coarse_score(score[i]);
        scores += lanes[0];
    }
    total[0] = scores;
    for (int g = 0; g < LANES; g++) layers->total[g] = total[g];
}

/* For each cut from first to n - first, bound[cut] is at least the statistic of sending the first
 * `cut` rows of `order` left, or is -1 where the cut would part equal keys. key may be NULL, for
 * no ties. Returns the largest bound. */
static inline float screen_cuts(const int32_t *lanes, const Layers *layers, const int32_t *order,
                                const int32_t *key, int n, int first, float *bound) {
    const Layers l = *layers;
    int32_t left[LANES] = {0};
    float top = -1, drift = fabsf((float)l.total[0]) + 1;
    for (int cut = 1; cut <= n - first; cut++) {
        const int32_t *row = lanes + LANES * (int64_t)order[cut - 1];
        float part[LANES];
        for (int g = 0; g < LANES; g++) left[g] += row[g];
        bound[cut] = -1;
        if (cut < first || (key && key[cut - 1] == key[cut])) continue;
        for (int g = 0; g < LANES; g++)
            part[g] = (float)left[g] * l.weight[g] * (float)(l.total[g] - left[g]);
        float variance = ((part[0] + part[4]) + (part[1] + part[5])) +
                         ((part[2] + part[6]) + (part[3] + part[7]));
        /* Each score was rounded by at most a half, and the true scores add up to zero. */
        float sum = fabsf((float)left[0]) + drift + 0.5f * (float)(cut < n - cut ? cut : n - cut);
        bound[cut] = sum * sum * BOUND_MARGIN / (variance + 1e-10f);
        top = bound[cut] > top ? bound[cut] : top;
    }
    return top;
}

/* Lists the cuts from first to last whose bound is at least `least`. Returns how many. */
static inline int list_cuts(const float *bound, int first, int last, float least, int32_t *cuts) {
    int count = 0;
    for (int cut = first; cut <= last; cut++) {
        cuts[count] = cut;
        count += bound[cut] >= least;
    }
    return count;
}

/* Copies, in order, the values whose place is left of the cut, or those whose place is not. */
static inline void copy_side(const int32_t *values, const int32_t *place, int n, int cut, int left,
                             int32_t *out) {
    for (int i = 0; i < n; i++) {
        *out = values[i];
        out += (place[i] < cut) == left;
    }
}

/* place[i] is how many ranks are smaller than rank[i]. Quadratic, for small nodes. */
static inline void count_smaller(const int32_t *rank, int n, int32_t *place) {
    for (int i = 0; i < n; i += LANES) {
        int32_t smaller[LANES] = {0};
        for (int j = 0; j < n; j++)
            for (int g = 0; g < LANES; g++) smaller[g] += rank[j] < rank[i + g];
        for (int g = 0; g < LANES; g++) place[i + g] = smaller[g];
    }
}
