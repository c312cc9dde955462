#include "sets.h"

#ifdef SYL_X86
#include <immintrin.h>

#define TARGET __attribute__((target("avx2")))
#include "float_ops.h"

enum { ROWS = 4 };

static int supported(void) { return __builtin_cpu_supports("avx2"); }

/* maddubs wants one side unsigned, so the weights lend their signs to the inputs. Two products of
 * at most 128 * 127 cannot saturate it. */
TARGET static inline __m256i dot(__m256i weights, __m256i inputs) {
    __m256i pairs = _mm256_maddubs_epi16(_mm256_abs_epi8(weights), _mm256_sign_epi8(inputs, weights));
    return _mm256_madd_epi16(pairs, _mm256_set1_epi16(1));
}

TARGET static inline __attribute__((always_inline)) void
multiply_rows(const syl_dense *layer, const int8_t *x, const int rows, int32_t *sums) {
    const __m256i *tile = (const __m256i *)layer->weights;
    for (int first = 0; first < layer->outputs; first += SYL_TILE_OUTPUTS) {
        __m256i low[ROWS], high[ROWS];
        for (int row = 0; row < rows; row++) low[row] = high[row] = _mm256_setzero_si256();
        for (int input = 0; input < layer->inputs; input += SYL_TILE_INPUTS, tile += 2)
            for (int row = 0; row < rows; row++) {
                int32_t four;
                memcpy(&four, x + row * layer->inputs + input, sizeof four);
                __m256i inputs = _mm256_set1_epi32(four);
                low[row] = _mm256_add_epi32(low[row], dot(_mm256_loadu_si256(tile), inputs));
                high[row] = _mm256_add_epi32(high[row], dot(_mm256_loadu_si256(tile + 1), inputs));
            }
        for (int row = 0; row < rows; row++) {
            __m256i *out = (__m256i *)(sums + row * layer->outputs + first);
            _mm256_storeu_si256(out, low[row]);
            _mm256_storeu_si256(out + 1, high[row]);
        }
    }
}

TARGET static void multiply(const syl_dense *layer, const int8_t *x, int rows, int32_t *sums) {
    for (; rows >= ROWS; rows -= ROWS, x += ROWS * layer->inputs, sums += ROWS * layer->outputs)
        multiply_rows(layer, x, ROWS, sums);
    if (rows == 3) multiply_rows(layer, x, 3, sums);
    if (rows == 2) multiply_rows(layer, x, 2, sums);
    if (rows == 1) multiply_rows(layer, x, 1, sums);
}

const syl_kernels syl_avx2 = KERNEL_SET("avx2");
#endif
