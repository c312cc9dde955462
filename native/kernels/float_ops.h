/* The floating-point kernels, as plain loops. Each set includes them with its own TARGET, and the
 * compiler vectorizes them. Sums run in 16 lanes everywhere, so that all sets round alike. */
#include <math.h>
#include <string.h>

#include "../frontend/spectrum.h"
#include "sets.h"

enum { LANES = 16, INFINITE_BITS = 0x7f800000 };

TARGET static float quantize(const float *restrict x, int count, int8_t *restrict out) {
    int32_t largest = 0; /* magnitudes order like their bits, and an integer maximum vectorizes */
    for (int i = 0; i < count; i++) {
        int32_t bits;
        memcpy(&bits, x + i, sizeof bits);
        bits &= 0x7fffffff;
        largest = bits > largest ? bits : largest;
    }
    if (largest >= INFINITE_BITS) { /* a damaged network's NaN or infinity converts to no integer */
        memset(out, 0, (size_t)count);
        return 0;
    }
    float peak;
    memcpy(&peak, &largest, sizeof peak);
    float step = (peak + 1e-12f) / 127, inverse = 1 / step;
    for (int i = 0; i < count; i++) out[i] = (int8_t)((int32_t)(x[i] * inverse + 128.5f) - 128);
    return step;
}

TARGET static void rescale(const syl_dense *layer, const int32_t *restrict sums, float step,
                           float least, float *restrict out) {
    const float *scales = layer->scales, *biases = layer->biases;
    for (int i = 0, count = layer->outputs; i < count; i++) {
        float value = (float)sums[i] * step * scales[i] + biases[i];
        out[i] = value > least ? value : least;
    }
}

TARGET static void mix(const float *weights, const float *ring, int oldest, int rows, const float *newest,
                       int width, float *restrict out) {
    const float *row = ring + oldest * width, *last = ring + (rows - 1) * width;
    for (int i = 0; i < width; i++) out[i] = weights[i] * row[i];
    while (rows--) {
        weights += width;
        row = !rows ? newest : row < last ? row + width : ring;
        for (int i = 0; i < width; i++) out[i] += weights[i] * row[i];
    }
}

TARGET static inline float total(const float *lanes) {
    float sum = 0;
    for (int lane = 0; lane < LANES; lane++) sum += lanes[lane];
    return sum;
}

TARGET static void normalize(float *x, int count) {
    float sums[LANES] = {0}, squares[LANES] = {0};
    for (const float *part = x; part < x + count; part += LANES)
#pragma GCC unroll 4 /* wholly unrolled first, it would not be vectorized */
        for (int lane = 0; lane < LANES; lane++) {
            sums[lane] += part[lane];
            squares[lane] += part[lane] * part[lane];
        }
    float mean = total(sums) / (float)count, variance = total(squares) / (float)count - mean * mean;
    float inverse = 1 / sqrtf((variance > 0 ? variance : 0) + 1e-5f);
    for (int i = 0; i < count; i++) x[i] = (x[i] - mean) * inverse;
}

TARGET static void convolve(const float *restrict weights, const float *const *hops, int channels,
                            float *restrict out) {
    for (int band = 0; band < SYL_BANDS; band += 2, out += channels) {
        float x[9];
        for (int hop = 0; hop < 3; hop++) {
            x[3 * hop] = band ? hops[hop][band - 1] : 0;
            x[3 * hop + 1] = hops[hop][band];
            x[3 * hop + 2] = hops[hop][band + 1];
        }
        for (int channel = 0; channel < channels; channel++) {
            float sum = weights[9 * channels + channel];
            for (int tap = 0; tap < 9; tap++) sum += weights[tap * channels + channel] * x[tap];
            out[channel] = sum > 0 ? sum : 0;
        }
    }
}

#define KERNEL_SET(name) {name, supported, describe, quantize, multiply, rescale, mix, normalize, convolve}
