#include "sets.h"

#ifdef SYL_NEON_DOT
#ifdef __ARM_FEATURE_DOTPROD
static int supported(void) { return 1; }
#else
#include <sys/auxv.h>

enum { HAS_DOT_PRODUCT = 1 << 20 };

static int supported(void) { return (getauxval(AT_HWCAP) & HAS_DOT_PRODUCT) != 0; }

#pragma GCC target("arch=armv8.2-a+dotprod")
#endif
#include <arm_neon.h>

#define TARGET
#include "float_ops.h"

enum { ROWS = 4, QUARTERS = 4 }; /* 16 sums, which leaves registers for weights and inputs */

static inline __attribute__((always_inline)) void
multiply_rows(const syl_dense *layer, const int8_t *x, const int rows, int32_t *sums) {
    const int inputs = layer->inputs, outputs = layer->outputs;
    const int8_t *tile = layer->weights;
    for (int first = 0; first < outputs; first += SYL_TILE_OUTPUTS) {
        int32x4_t sum[ROWS][QUARTERS];
        for (int row = 0; row < rows; row++)
            for (int part = 0; part < QUARTERS; part++) sum[row][part] = vdupq_n_s32(0);
        for (int input = 0; input < inputs; input += 2 * SYL_TILE_INPUTS, tile += 2 * SYL_TILE)
            for (int row = 0; row < rows; row++) {
                int8x8_t eight = vld1_s8(x + row * inputs + input);
                for (int part = 0; part < QUARTERS; part++) {
                    const int8_t *weights = tile + 16 * part;
                    int32x4_t early = vdotq_lane_s32(sum[row][part], vld1q_s8(weights), eight, 0);
                    sum[row][part] = vdotq_lane_s32(early, vld1q_s8(weights + SYL_TILE), eight, 1);
                }
            }
        for (int row = 0; row < rows; row++)
            for (int part = 0; part < QUARTERS; part++)
                vst1q_s32(sums + row * outputs + first + 4 * part, sum[row][part]);
    }
}

static void multiply(const syl_dense *layer, const int8_t *x, int rows, int32_t *sums) {
    for (int done; rows > 0; rows -= done, x += done * layer->inputs, sums += done * layer->outputs) {
        if (rows >= ROWS)
            multiply_rows(layer, x, done = ROWS, sums);
        else if (rows >= 2)
            multiply_rows(layer, x, done = 2, sums);
        else
            multiply_rows(layer, x, done = 1, sums);
    }
}

const syl_kernels syl_neon_dot = KERNEL_SET("neon-dot");
#endif
