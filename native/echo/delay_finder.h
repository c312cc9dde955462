/* Finds how late the echo comes: the peak of a running, whitened cross-correlation, at a quarter of the rate. */
#ifndef SYLSPOT_DELAY_FINDER_H
#define SYLSPOT_DELAY_FINDER_H

#include <math.h>
#include <string.h>

#include "../base/fastmath.h"
#include "spectra.h"

enum {
    DECIMATION = 4, /* so a stretch, which fills a block, is four blocks of audio: 64 ms */
    STRETCHES = 10,
    LONGEST_DELAY = STRETCHES * DECIMATION * BLOCK,
    TAPER = 48,     /* samples at each end of a stretch */
    LOWEST_BIN = 16 /* 125 Hz; below it lies hum */
};

#define FINDER_MEMORY 0.9f   /* for each stretch. Longer finds fainter echo, and a new delay later */
#define LOYALTY 2.0f         /* more keeps a filter through a stray peak, and leaves an old delay later */
#define WHITENING_MEMORY 0.3f
#define WHITENING_FLOOR 1e4f /* about the power of rounding noise in a bin */

typedef struct {
    spectrum played[STRETCHES], cross[STRETCHES]; /* the first is a ring */
    float reference[SYL_WINDOW], microphone[BLOCK];
    float reference_power[SYL_BINS], microphone_power[SYL_BINS];
    int newest, blocks;
} delay_finder;

typedef struct {
    int delay;        /* in samples */
    float prominence; /* the peak's square, over the mean square of all delays */
} delay_peak;

static inline void decimate(const float *restrict block, float *restrict out) {
    for (int i = 0; i < BLOCK / DECIMATION; i++, block += DECIMATION)
        out[i] = (block[0] + block[1]) + (block[2] + block[3]);
}

static inline void whiten(spectrum *restrict x, float *restrict power) {
    for (int bin = 0; bin < SYL_BINS; bin++) {
        power[bin] = WHITENING_MEMORY * power[bin] + power_at(x, bin) + WHITENING_FLOOR;
        const float scale = (bin < LOWEST_BIN ? 0.0f : 1.0f) / sqrtf(power[bin]);
        x->real[bin] *= scale, x->imag[bin] *= scale;
    }
}

static inline void correlate(const spectrum *restrict heard, const spectrum *restrict played,
                             spectrum *restrict cross) {
    const float least = 1e-15f; /* or silence would decay to denormal numbers, which are slow */
    for (int bin = 0; bin < SYL_BINS; bin++) {
        const float real = heard->real[bin] * played->real[bin] + heard->imag[bin] * played->imag[bin];
        const float imag = heard->imag[bin] * played->real[bin] - heard->real[bin] * played->imag[bin];
        cross->real[bin] = FINDER_MEMORY * cross->real[bin] + real + least;
        cross->imag[bin] = FINDER_MEMORY * cross->imag[bin] + imag + least;
    }
}

/* Takes a block of each signal. Returns 1 if that completes a stretch. */
static inline int finder_take(delay_finder *finder, const float *microphone, const float *reference,
                              workspace *work) {
    const int at = finder->blocks * (BLOCK / DECIMATION);
    decimate(microphone, finder->microphone + at);
    decimate(reference, finder->reference + BLOCK + at);
    finder->blocks = (finder->blocks + 1) % DECIMATION;
    if (finder->blocks) return 0;

    memset(work->waves, 0, sizeof work->waves);
    memcpy(work->waves[0], finder->reference, sizeof finder->reference);
    for (int i = 0; i < BLOCK; i++) { /* sharp edges would correlate with the reference's */
        const float edge = syl_min((float)(i < BLOCK / 2 ? i : BLOCK - 1 - i) / TAPER, 1);
        work->waves[1][BLOCK + i] = finder->microphone[i] * edge * edge * (3 - 2 * edge);
    }
    memcpy(finder->reference, finder->reference + BLOCK, BLOCK * sizeof(float));
    to_spectra(work);
    whiten(work->spectra, finder->reference_power);
    whiten(work->spectra + 1, finder->microphone_power);
    finder->newest = (finder->newest + STRETCHES - 1) % STRETCHES;
    finder->played[finder->newest] = work->spectra[0];
    for (int age = 0; age < STRETCHES; age++)
        correlate(work->spectra + 1, finder->played + (finder->newest + age) % STRETCHES, finder->cross + age);
    return 1;
}

/* A peak between the delays `from` and `to` counts for more, so that a filter that lies there is kept. */
static inline delay_peak finder_peak(const delay_finder *finder, int from, int to, workspace *work) {
    float best = 0, peak = 0, around = 0, total = 1e-3f;
    int delay = 0;
    for (int age = 0; age < STRETCHES; age++) {
        if (age % SIGNALS == 0) {
            const int first = age + SIGNALS > STRETCHES ? STRETCHES - SIGNALS : age;
            for (int i = first; i < first + SIGNALS; i++) work->spectra[i % SIGNALS] = finder->cross[i];
            to_waves(work);
        }
        const float *wave = work->waves[age % SIGNALS], energy = dot(wave, wave);
        total += energy;
        for (int i = 0; i < BLOCK; i++) {
            const float square = wave[i] * wave[i];
            if (square * LOYALTY <= best) continue;
            const int here = (age * BLOCK + i) * DECIMATION;
            const float score = here >= from && here < to ? square * LOYALTY : square;
            if (score > best) best = score, peak = square, around = energy, delay = here;
        }
    }
    /* Just after a silence, only the short delays have had anything to correlate. */
    return (delay_peak){delay, peak * BLOCK / syl_max(total / STRETCHES, 0.5f * (around - peak))};
}

#endif
