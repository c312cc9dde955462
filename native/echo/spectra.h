/* Real signals to their spectra and back, four at a time. The bin at half the sample rate is left out. */
#ifndef SYLSPOT_SPECTRA_H
#define SYLSPOT_SPECTRA_H

#define TARGET /* canceller.c compiles all of this once for each instruction set */
#include "../frontend/fft.h"

enum { BLOCK = SYL_BINS, SIGNALS = SYL_HOPS, LANES = 16 };

typedef struct {
    float real[SYL_BINS], imag[SYL_BINS];
} spectrum;

/* Each transform works in its input too, and so spoils it. */
typedef struct {
    float waves[SIGNALS][SYL_WINDOW];
    spectrum spectra[SIGNALS];
} workspace;

static inline float power_at(const spectrum *x, int bin) {
    return x->real[bin] * x->real[bin] + x->imag[bin] * x->imag[bin];
}

/* Of a block. It sums in lanes, which vectorizes and rounds alike everywhere. */
static inline float dot(const float *a, const float *b) {
    float sums[LANES] = {0}, sum = 0;
    for (int first = 0; first < BLOCK; first += LANES)
#pragma GCC unroll 4 /* wholly unrolled first, it would not be vectorized */
        for (int lane = 0; lane < LANES; lane++) sums[lane] += a[first + lane] * b[first + lane];
    for (int lane = 0; lane < LANES; lane++) sum += sums[lane];
    return sum;
}

static inline void put_pair(square *z, int bin, bin_pair pair) {
    z->real[bin] = pair.real, z->imag[bin] = pair.imag;
    z->real[SYL_BINS - bin] = pair.mirror_real, z->imag[SYL_BINS - bin] = pair.mirror_imag;
}

static inline void forward(float *restrict waves, float *restrict spectra) {
    square *z = (square *)spectra, *ordered = (square *)waves;
    for (int i = 0; i < SYL_BINS; i++)
        for (int signal = 0; signal < AT_ONCE; signal++) {
            spectra[i * AT_ONCE + signal] = waves[signal * SYL_WINDOW + 2 * i];
            spectra[(SYL_BINS + i) * AT_ONCE + signal] = waves[signal * SYL_WINDOW + 2 * i + 1];
        }
    transform(z);
    ordered->real[0] = (z->real[0] + z->imag[0]) * 2, ordered->imag[0] = (hops){0};
    for (int bin = 1; bin <= SYL_BINS / 2; bin++)
        put_pair(ordered, bin, untangle(z, syl_place[bin], syl_place[SYL_BINS - bin], bin));
    for (int i = 0; i < SYL_WINDOW; i++)
        for (int signal = 0; signal < AT_ONCE; signal++)
            spectra[signal * SYL_WINDOW + i] = waves[i * AT_ONCE + signal] * 0.5f;
}

/* The same steps undo themselves, on the conjugate. */
static inline void backward(float *restrict spectra, float *restrict waves) {
    square *z = (square *)waves, *ordered = (square *)spectra;
    for (int i = 0; i < SYL_BINS; i++)
        for (int signal = 0; signal < AT_ONCE; signal++) {
            waves[i * AT_ONCE + signal] = spectra[signal * SYL_WINDOW + i];
            waves[(SYL_BINS + i) * AT_ONCE + signal] = -spectra[signal * SYL_WINDOW + SYL_BINS + i];
        }
    z->imag[0] = -z->real[0];
    for (int bin = 1; bin <= SYL_BINS / 2; bin++) put_pair(z, bin, untangle(z, bin, SYL_BINS - bin, bin));
    transform(z);
    for (int i = 0; i < SYL_BINS; i++)
        ordered->real[i] = z->real[syl_place[i]], ordered->imag[i] = z->imag[syl_place[i]];
    for (int i = 0; i < SYL_BINS; i++)
        for (int signal = 0; signal < AT_ONCE; signal++) {
            waves[signal * SYL_WINDOW + 2 * i] = spectra[i * AT_ONCE + signal] / SYL_WINDOW;
            waves[signal * SYL_WINDOW + 2 * i + 1] = spectra[(SYL_BINS + i) * AT_ONCE + signal] / -SYL_WINDOW;
        }
}

static inline void to_spectra(workspace *work) {
    for (int first = 0; first < SIGNALS; first += AT_ONCE)
        forward((float *)work->waves + first * SYL_WINDOW, (float *)(work->spectra + first));
}

static inline void to_waves(workspace *work) {
    for (int first = 0; first < SIGNALS; first += AT_ONCE)
        backward((float *)(work->spectra + first), (float *)work->waves + first * SYL_WINDOW);
}

#endif
