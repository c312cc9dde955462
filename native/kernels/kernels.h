/* The front end's and the network's arithmetic, once for each instruction set. All sets agree bit for bit. */
#ifndef SYLSPOT_KERNELS_H
#define SYLSPOT_KERNELS_H

#include "../frontend/frontend.h"

enum { SYL_TILE_OUTPUTS = 16, SYL_TILE_INPUTS = 4, SYL_TILE = 64 };

/* Weights lie in tiles of 16 outputs by 4 inputs, which is what one dot-product instruction takes. */
typedef struct {
    int inputs, outputs;
    const int8_t *weights;
    const float *scales, *biases;
} syl_dense;

typedef struct {
    const char *name;
    int (*supported)(void);
    syl_describe_fn describe;
    /* Rounds x to -127..127, and returns what one step is worth. */
    float (*quantize)(const float *x, int count, int8_t *out);
    /* sums[row][output] = the dot product of x[row] and the output's weights. */
    void (*multiply)(const syl_dense *layer, const int8_t *x, int rows, int32_t *sums);
    /* One row of sums back to floats, with the bias, and no lower than `least`. */
    void (*rescale)(const syl_dense *layer, const int32_t *sums, float step, float least, float *out);
    /* Weighs each channel of the ring's rows, from the oldest on, and then of `newest`, and adds them up. */
    void (*mix)(const float *weights, const float *ring, int oldest, int rows, const float *newest, int width,
                float *out);
    /* To zero mean and unit variance, in place. */
    void (*normalize)(float *x, int count);
    /* The first convolution and its ReLU, on three hops of bands: out[band / 2][channel]. */
    void (*convolve)(const float *weights, const float *const *hops, int channels, float *out);
} syl_kernels;

/* The set of that name, or with NULL the fastest. NULL if this processor cannot run it. */
const syl_kernels *syl_find_kernels(const char *name);

#endif
