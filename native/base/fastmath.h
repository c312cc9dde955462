/* Logarithm, exponential and tanh without libm: they vectorize, and round alike on every target. */
#ifndef SYLSPOT_FASTMATH_H
#define SYLSPOT_FASTMATH_H

#include <stdint.h>
#include <string.h>

#define SYL_LN2 0.69314718f

static inline float syl_max(float a, float b) { return a > b ? a : b; }
static inline float syl_min(float a, float b) { return a < b ? a : b; }

static inline float syl_highest(const float *values, int count) {
    float best = values[0];
    for (int i = 1; i < count; i++) best = syl_max(best, values[i]);
    return best;
}

static inline float syl_sum(const float *values, int count) {
    float total = 0;
    for (int i = 0; i < count; i++) total += values[i];
    return total;
}

/* For positive, normal x. The error is below 2e-5. */
static inline float syl_log(float x) {
    int32_t bits;
    memcpy(&bits, &x, sizeof bits);
    float exponent = (float)((bits >> 23) - 127);
    bits = (bits & 0x007fffff) | 0x3f800000;
    memcpy(&x, &bits, sizeof x);
    float t = (x - 1.0f) / (x + 1.0f), t2 = t * t;
    return exponent * SYL_LN2 + t * (2.0f + t2 * (2.0f / 3 + t2 * (2.0f / 5 + t2 * (2.0f / 7))));
}

/* For x <= 0. The relative error is below 1e-5, down to x = -60. */
static inline float syl_exp(float x) {
    x = x > -60.0f ? x : -60.0f;
    int32_t whole = (int32_t)(x / SYL_LN2 - 0.5f), bits = (whole + 127) << 23;
    float r = x - (float)whole * SYL_LN2, power;
    memcpy(&power, &bits, sizeof power);
    return power * (1.0f + r * (1.0f + r * (0.5f + r * (1.0f / 6 + r * (1.0f / 24 + r / 120)))));
}

/* Lambert's continued fraction, up to where it reaches 1. The error is below 1e-4. */
static inline float syl_tanh(float x) {
    x = syl_min(syl_max(x, -4.97f), 4.97f);
    const float x2 = x * x;
    return x * (135135 + x2 * (17325 + x2 * (378 + x2))) / (135135 + x2 * (62370 + x2 * (3150 + x2 * 28)));
}

#endif
