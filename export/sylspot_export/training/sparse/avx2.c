#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "products.h"

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>
#define TARGET __attribute__((target("avx2,fma")))
#define LANES 8

TARGET static inline float sum_of(__m256 eight) {
    const __m128 four = _mm256_castps256_ps128(eight) + _mm256_extractf128_ps(eight, 1);
    const __m128 two = four + _mm_movehl_ps(four, four);
    return two[0] + two[1];
}

#include "lanes.h"
#include "mixing.h"
#include "multiplying.h"

enum { TILE_ROWS = 6, PANEL = 2 * LANES };

TARGET static void multiply_tile(const float *const *x, int width, const float *panel, const float *biases,
                                 float *out) {
    __m256 low[TILE_ROWS], high[TILE_ROWS];
    for (int row = 0; row < TILE_ROWS; row++) {
        low[row] = _mm256_loadu_ps(biases);
        high[row] = _mm256_loadu_ps(biases + LANES);
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < (size_t)width; i++) {
        const __m256 first = _mm256_loadu_ps(panel + i * PANEL);
        const __m256 second = _mm256_loadu_ps(panel + i * PANEL + LANES);
        for (int row = 0; row < TILE_ROWS; row++) {
            const __m256 input = _mm256_set1_ps(x[row][i]);
            low[row] = _mm256_fmadd_ps(input, first, low[row]);
            high[row] = _mm256_fmadd_ps(input, second, high[row]);
        }
    }
    for (int row = 0; row < TILE_ROWS; row++) {
        _mm256_storeu_ps(out + row * SPARSE_MOST_HIDDEN, low[row]);
        _mm256_storeu_ps(out + row * SPARSE_MOST_HIDDEN + LANES, high[row]);
    }
}

/* NaN is kept, so that the optimizer sees a bad batch. */
TARGET static int32_t append_positive(const float *row, int hidden, sparse_matrix out, int32_t count) {
    for (int first = 0; first < hidden; first += 64) {
        uint64_t positive = 0;
        for (int i = 0; i < 64 && first + i < hidden; i += LANES) {
            const __m256 over = _mm256_cmp_ps(_mm256_loadu_ps(row + first + i), _mm256_setzero_ps(), _CMP_NLE_UQ);
            positive |= (uint64_t)_mm256_movemask_ps(over) << i;
        }
        for (; positive; positive &= positive - 1, count++) {
            const int column = first + __builtin_ctzll(positive);
            out.columns[count] = (uint16_t)column;
            out.values[count] = row[column];
        }
    }
    return count;
}

TARGET static void activate(const float *x, int rows, int width, const float *weights, const float *biases,
                            int hidden, float *panels, sparse_matrix out) {
    float dense[TILE_ROWS * SPARSE_MOST_HIDDEN];
    for (int unit = 0; unit < hidden; unit++)
        for (int i = 0; i < width; i++) panels[(unit / PANEL * width + i) * PANEL + unit % PANEL] = *weights++;
    out.starts[0] = 0;
    for (int first = 0; first < rows; first += TILE_ROWS) {
        const float *tile[TILE_ROWS];
        for (int row = 0; row < TILE_ROWS; row++)
            tile[row] = x + (size_t)(first + row < rows ? first + row : first) * width;
        for (int unit = 0; unit < hidden; unit += PANEL)
            multiply_tile(tile, width, panels + (size_t)unit * width, biases + unit, dense + unit);
        for (int row = first; row < first + TILE_ROWS && row < rows; row++)
            out.starts[row + 1] =
                append_positive(dense + (row - first) * SPARSE_MOST_HIDDEN, hidden, out, out.starts[row]);
    }
}

const sparse_kernels *sparse_avx2(void) {
    static const sparse_kernels kernels = {mix, mix_backward, activate, multiply, sample, multiply_transposed};
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &kernels : NULL;
}
#else
const sparse_kernels *sparse_avx2(void) { return NULL; }
#endif
