#include "sets.h"

#ifdef SYL_NEON
#if defined(__arm__) && !defined(__ARM_NEON)
/* 32-bit Raspberry Pi OS builds for ARMv6, and most of its boards have NEON all the same. */
#include <sys/auxv.h>

enum { HAS_NEON = 1 << 12 };

static int supported(void) { return (getauxval(AT_HWCAP) & HAS_NEON) != 0; }

#pragma GCC target("arch=armv7-a+simd")
#else
static int supported(void) { return 1; }
#endif
#include <arm_neon.h>

#define TARGET
#include "float_ops.h"

enum { PAIRS = SYL_TILE_OUTPUTS / 2 };

/* Two products of at most 128 * 127 fit 16 bits, so two tiles are added before they are widened. */
static void multiply(const syl_dense *layer, const int8_t *x, int rows, int32_t *sums) {
    for (int first = 0; first < layer->outputs; first += SYL_TILE_OUTPUTS)
        for (int row = 0; row < rows; row++) {
            const int8_t *tile = layer->weights + first * layer->inputs, *in = x + row * layer->inputs;
            int32x4_t halves[PAIRS];
            for (int pair = 0; pair < PAIRS; pair++) halves[pair] = vdupq_n_s32(0);
            for (int input = 0; input < layer->inputs; input += 2 * SYL_TILE_INPUTS, tile += 2 * SYL_TILE) {
                int32x2_t eight = vreinterpret_s32_s8(vld1_s8(in + input));
                int8x8_t early = vreinterpret_s8_s32(vdup_lane_s32(eight, 0));
                int8x8_t late = vreinterpret_s8_s32(vdup_lane_s32(eight, 1));
#pragma GCC unroll 4
                for (int pair = 0; pair < PAIRS; pair += 2) {
                    int8x16_t a = vld1q_s8(tile + 8 * pair), b = vld1q_s8(tile + SYL_TILE + 8 * pair);
                    int16x8_t low = vmlal_s8(vmull_s8(vget_low_s8(a), early), vget_low_s8(b), late);
                    int16x8_t high = vmlal_s8(vmull_s8(vget_high_s8(a), early), vget_high_s8(b), late);
                    halves[pair] = vpadalq_s16(halves[pair], low);
                    halves[pair + 1] = vpadalq_s16(halves[pair + 1], high);
                }
            }
#pragma GCC unroll 8
            for (int pair = 0; pair < PAIRS; pair++)
                vst1_s32(sums + row * layer->outputs + first + 2 * pair,
                         vpadd_s32(vget_low_s32(halves[pair]), vget_high_s32(halves[pair])));
        }
}

const syl_kernels syl_neon = KERNEL_SET("neon");
#endif
