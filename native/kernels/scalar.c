/* The reference, in plain C. */
#define TARGET
#include "float_ops.h"

static int supported(void) { return 1; }

static void multiply(const syl_dense *layer, const int8_t *x, int rows, int32_t *sums) {
    for (int row = 0; row < rows; row++, x += layer->inputs) {
        const int8_t *weight = layer->weights;
        for (int first = 0; first < layer->outputs; first += SYL_TILE_OUTPUTS) {
            int32_t tile[SYL_TILE_OUTPUTS] = {0};
            for (const int8_t *in = x; in < x + layer->inputs; in += SYL_TILE_INPUTS)
                for (int output = 0; output < SYL_TILE_OUTPUTS; output++, weight += SYL_TILE_INPUTS)
                    tile[output] += weight[0] * in[0] + weight[1] * in[1] + weight[2] * in[2] +
                                    weight[3] * in[3];
            memcpy(sums + row * layer->outputs + first, tile, sizeof tile);
        }
    }
}

const syl_kernels syl_scalar = KERNEL_SET("scalar");
