#include "sets.h"

#ifdef __wasm_simd128__
#include <wasm_simd128.h>

#define TARGET
#include "float_ops.h"

enum { PAIRS = SYL_TILE_OUTPUTS / 2 };

static int supported(void) { return 1; }

static void multiply(const syl_dense *layer, const int8_t *x, int rows, int32_t *sums) {
    for (int row = 0; row < rows; row++, x += layer->inputs) {
        const int8_t *tile = layer->weights;
        for (int first = 0; first < layer->outputs; first += SYL_TILE_OUTPUTS) {
            v128_t halves[PAIRS] = {0};
            for (int input = 0; input < layer->inputs; input += SYL_TILE_INPUTS) {
                v128_t twice = wasm_i16x8_extend_low_i8x16(wasm_v128_load32_splat(x + input));
                for (int pair = 0; pair < PAIRS; pair++, tile += 2 * SYL_TILE_INPUTS)
                    halves[pair] = wasm_i32x4_add(halves[pair],
                                                  wasm_i32x4_dot_i16x8(wasm_i16x8_load8x8(tile), twice));
            }
            for (const v128_t *two = halves; two < halves + PAIRS; two += 2, sums += 4)
                wasm_v128_store(sums, wasm_i32x4_add(wasm_i32x4_shuffle(two[0], two[1], 0, 2, 4, 6),
                                                     wasm_i32x4_shuffle(two[0], two[1], 1, 3, 5, 7)));
        }
    }
}

const syl_kernels syl_wasm_simd = KERNEL_SET("wasm-simd");
#endif
