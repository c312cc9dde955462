/* Here the one dense product is in 8 bits, as it is in the core. */
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "products.h"

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>
#define TARGET __attribute__((target("avx512f,avx512vnni")))
#define LANES 16
#define sum_of _mm512_reduce_add_ps

#include "lanes.h"
#include "mixing.h"
#include "multiplying.h"

enum { TILE_ROWS = 6, QUAD = 4, OFFSET = 128 }; /* the instruction takes four unsigned inputs at a time */

/* Returns the size of a step. That is NaN if any input is, so that the optimizer sees a bad batch. */
TARGET static float quantize(const float *row, int width, int offset, int8_t *out) {
    floats most = {0}, zeros = {0};
    for (int i = 0; i < width; i += LANES) {
        most = _mm512_max_ps(most, _mm512_abs_ps(AT(row + i)));
        zeros += AT(row + i) * 0;
    }
    const float step = (_mm512_reduce_max_ps(most) + 1e-20f) / INT8_MAX + sum_of(zeros);
    for (int i = 0; i < width; i += LANES) {
        const __m512i steps = _mm512_cvtps_epi32(AT(row + i) * (1 / step));
        _mm_storeu_si128((__m128i *)(out + i), _mm512_cvtepi32_epi8(_mm512_add_epi32(steps, _mm512_set1_epi32(offset))));
    }
    return step;
}

typedef struct {
    int8_t *panels; /* [hidden / STRIP][width / QUAD][STRIP][QUAD] */
    float steps[SPARSE_MOST_HIDDEN];
    int32_t starts[SPARSE_MOST_HIDDEN]; /* of each sum, which take the inputs' offset out again */
} layer;

TARGET static void quantize_layer(const float *weights, int hidden, int width, int8_t *row, layer *out) {
    for (int unit = 0; unit < hidden; unit++) {
        int8_t *panel = out->panels + unit / STRIP * STRIP * width + unit % STRIP * QUAD;
        int32_t sum = 0;
        out->steps[unit] = quantize(weights + unit * width, width, 0, row);
        for (int i = 0; i < width; i++) sum += row[i];
        for (int i = 0; i < width; i += QUAD) memcpy(panel + i * STRIP, row + i, QUAD);
        out->starts[unit] = -OFFSET * sum;
    }
}

TARGET static void multiply_tile(const int8_t *tile, int width, const int8_t *panel, const int32_t *starts,
                                 int32_t *out) {
    __m512i sums[TILE_ROWS][REGISTERS];
    for (int row = 0; row < TILE_ROWS; row++)
        for (int i = 0; i < REGISTERS; i++) sums[row][i] = _mm512_loadu_si512(starts + i * LANES);
    for (int at = 0; at < width; at += QUAD, panel += STRIP * QUAD)
        for (int row = 0; row < TILE_ROWS; row++) {
            int32_t inputs;
            memcpy(&inputs, tile + row * width + at, QUAD);
            for (int i = 0; i < REGISTERS; i++)
                sums[row][i] = _mm512_dpbusd_epi32(sums[row][i], _mm512_set1_epi32(inputs),
                                                   _mm512_loadu_si512(panel + i * LANES * QUAD));
        }
    for (int row = 0; row < TILE_ROWS; row++)
        for (int i = 0; i < REGISTERS; i++) _mm512_storeu_si512(out + row * SPARSE_MOST_HIDDEN + i * LANES, sums[row][i]);
}

TARGET static int32_t append_positive(const int32_t *sums, float step, const float *steps, const float *biases,
                                      int hidden, sparse_matrix out, int32_t count) {
    words columns = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    for (int i = 0; i < hidden; i += LANES, columns += LANES) {
        const floats values = _mm512_cvtepi32_ps(_mm512_loadu_si512(sums + i)) * AT(steps + i) * step + AT(biases + i);
        const __mmask16 kept = _mm512_cmp_ps_mask(values, _mm512_setzero_ps(), _CMP_NLE_UQ);
        /* Merging, because the zeroing form waits on its last result in AMD's processors. */
        AT(out.values + count) = _mm512_mask_compress_ps(values, kept, values);
        _mm256_storeu_si256((__m256i *)(out.columns + count),
                            _mm512_cvtepi32_epi16(_mm512_mask_compress_epi32((__m512i)columns, kept, (__m512i)columns)));
        count += __builtin_popcount(kept);
    }
    return count;
}

TARGET static void activate(const float *x, int rows, int width, const float *weights, const float *biases,
                            int hidden, float *scratch, sparse_matrix out) {
    int32_t sums[TILE_ROWS * SPARSE_MOST_HIDDEN];
    float steps[TILE_ROWS];
    layer up;
    up.panels = (int8_t *)scratch;
    int8_t *tile = up.panels + hidden * width;
    quantize_layer(weights, hidden, width, tile, &up);
    out.starts[0] = 0;
    for (int first = 0; first < rows; first += TILE_ROWS) {
        for (int row = 0; row < TILE_ROWS; row++)
            steps[row] = quantize(x + (size_t)least(first + row, rows - 1) * width, width, OFFSET, tile + row * width);
        for (int unit = 0; unit < hidden; unit += STRIP)
            multiply_tile(tile, width, up.panels + unit * width, up.starts + unit, sums + unit);
        for (int row = first; row < first + TILE_ROWS && row < rows; row++)
            out.starts[row + 1] = append_positive(sums + (row - first) * SPARSE_MOST_HIDDEN, steps[row - first],
                                                  up.steps, biases, hidden, out, out.starts[row]);
    }
}

const sparse_kernels *sparse_avx512(void) {
    static const sparse_kernels kernels = {mix, mix_backward, activate, multiply, sample, multiply_transposed};
    return __builtin_cpu_supports("avx512vnni") ? &kernels : NULL;
}
#else
const sparse_kernels *sparse_avx512(void) { return NULL; }
#endif
