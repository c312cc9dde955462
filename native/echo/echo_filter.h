/* A partitioned frequency-domain Kalman filter, which learns the path from loudspeaker to microphone. */
#ifndef SYLSPOT_ECHO_FILTER_H
#define SYLSPOT_ECHO_FILTER_H

#include <math.h>
#include <string.h>

#include "../base/fastmath.h"
#include "spectra.h"

enum { PARTITIONS = 16, EARLY_PARTITIONS = 4, HISTORY = PARTITIONS + 1, TRIMMED = 2 };

/* Each of the first five learns faster if it is larger, and lets a talker disturb the filter more. */
#define FIRST_VARIANCE 0.5f  /* times the microphone's power over the reference's */
#define VARIANCE_DECAY 0.6f  /* from one partition to the next, as a room's echo dies away */
#define PATH_CHANGE 0.002f   /* in a block, as a share of the path's power */
#define TREND_CHANGE 2.5f    /* more change, for each unit of the gain's trend beyond chance */
#define GAIN_STEP 0.1f
#define TREND_MEMORY 0.85f
#define CHANCE_TREND 0.06f
#define NOISE_MEMORY 0.5f    /* shorter notices a talker sooner */
#define NOISE_FLOOR 100.0f   /* about the power of rounding noise in a bin */
#define CERTAINTY_GAIN 0.35f /* a half in theory, but the blocks overlap */
#define GAIN_DOUBT 50.0f     /* these two shrink a measurement that rests on little echo */
#define LATENESS_DOUBT 20.0f

typedef struct {
    spectrum played[HISTORY], path[PARTITIONS]; /* the first is a ring */
    float variance[PARTITIONS][SYL_BINS];       /* of `path` */
    spectrum echo;                              /* as last predicted */
    float echo_variance[SYL_BINS], noise[SYL_BINS];
    float taps[TRIMMED][BLOCK];
    float gain, gain_trend;
    float lateness; /* of the true echo against the predicted one, in samples */
    int newest, turn;
} echo_filter;

/* `power_ratio` is the microphone's power over the reference's, which bounds the path's. */
static inline void filter_start(echo_filter *filter, float power_ratio) {
    memset(filter, 0, sizeof *filter);
    float variance = FIRST_VARIANCE * power_ratio;
    for (int part = 0; part < PARTITIONS; part++, variance *= VARIANCE_DECAY)
        for (int bin = 0; bin < SYL_BINS; bin++) filter->variance[part][bin] = variance;
}

/* Learning spreads a partition's taps beyond its block. Two are trimmed at a time, the early ones most often. */
static inline int trimmed_partition(const echo_filter *filter, int which) {
    return which ? EARLY_PARTITIONS + filter->turn : filter->turn % EARLY_PARTITIONS;
}

/* Divides the error by its expected power, and leaves the inverse of that power in `precision`. */
static inline void weigh_error(echo_filter *restrict filter, spectrum *restrict error, float *restrict precision) {
    for (int bin = 0; bin < SYL_BINS; bin++) {
        filter->noise[bin] += (1 - NOISE_MEMORY) * (power_at(error, bin) + NOISE_FLOOR - filter->noise[bin]);
        precision[bin] = 1 / (filter->echo_variance[bin] + filter->noise[bin]);
        error->real[bin] *= precision[bin], error->imag[bin] *= precision[bin];
    }
}

/* The volume and the clocks move all bins together, so these two are measured far sooner than the path. */
static inline void fit_gain_and_lateness(echo_filter *restrict filter, const spectrum *restrict weighed,
                                         const float *restrict precision, float *restrict scratch) {
    const spectrum *echo = &filter->echo;
    float *angle = scratch, *across = scratch + SYL_BINS, *power = across + SYL_BINS, *slope = power + SYL_BINS;
    for (int bin = 0; bin < SYL_BINS; bin++) {
        angle[bin] = (float)bin * (3.14159265f / SYL_BINS);
        across[bin] = weighed->real[bin] * echo->imag[bin] - weighed->imag[bin] * echo->real[bin];
        power[bin] = power_at(echo, bin);
        slope[bin] = power[bin] * angle[bin] * angle[bin];
    }
    const float along = dot(weighed->real, echo->real) + dot(weighed->imag, echo->imag);
    filter->gain = 1 + GAIN_STEP * 2 * along / (dot(power, precision) + GAIN_DOUBT);
    filter->gain_trend = TREND_MEMORY * filter->gain_trend + (filter->gain - 1);
    filter->lateness = 2 * dot(across, angle) / (dot(slope, precision) + LATENESS_DOUBT);
}

/* Corrects a partition by the last block's error, and adds its share to this block's echo. */
static inline void step_partition(echo_filter *restrict filter, int part, const spectrum *restrict weighed,
                                  const float *restrict precision) {
    const spectrum *now = filter->played + (filter->newest + part) % HISTORY;
    const spectrum *last = filter->played + (filter->newest + part + 1) % HISTORY;
    spectrum *path = filter->path + part;
    const float gain = filter->gain;
    /* A talker moves the gain at random. If it keeps moving one way, the path has changed. */
    const float change = PATH_CHANGE + TREND_CHANGE * syl_max(fabsf(filter->gain_trend) - CHANCE_TREND, 0);
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC ivdep /* the arrays do not overlap */
#endif
    for (int bin = 0; bin < SYL_BINS; bin++) {
        float variance = filter->variance[part][bin];
        const float real = gain * path->real[bin] +
                           variance * (weighed->real[bin] * last->real[bin] + weighed->imag[bin] * last->imag[bin]);
        const float imag = gain * path->imag[bin] +
                           variance * (weighed->imag[bin] * last->real[bin] - weighed->real[bin] * last->imag[bin]);
        variance *= 1 - CERTAINTY_GAIN * variance * power_at(last, bin) * precision[bin];
        variance += change * (real * real + imag * imag);
        path->real[bin] = real, path->imag[bin] = imag, filter->variance[part][bin] = variance;
        filter->echo.real[bin] += real * now->real[bin] - imag * now->imag[bin];
        filter->echo.imag[bin] += real * now->imag[bin] + imag * now->real[bin];
        filter->echo_variance[bin] += variance * power_at(now, bin);
    }
}

/* Takes the reference's last two blocks, and the last block's error. Returns this block's echo, in `work`.
 * Learning lags by a block so that two transforms do everything. */
static inline const float *filter_step(echo_filter *filter, const float *reference, const float *error,
                                       workspace *work) {
    memset(work->waves, 0, sizeof work->waves);
    for (int i = 0; i < TRIMMED; i++) memcpy(work->waves[i], filter->taps[i], sizeof *filter->taps);
    memcpy(work->waves[TRIMMED], reference, sizeof *work->waves);
    memcpy(work->waves[TRIMMED + 1] + BLOCK, error, BLOCK * sizeof *error);
    to_spectra(work);
    for (int i = 0; i < TRIMMED; i++) filter->path[trimmed_partition(filter, i)] = work->spectra[i];
    filter->newest = (filter->newest + HISTORY - 1) % HISTORY;
    filter->played[filter->newest] = work->spectra[TRIMMED];

    spectrum *last_error = work->spectra + TRIMMED + 1;
    float *precision = (float *)work->waves, *scratch = precision + SYL_BINS;
    weigh_error(filter, last_error, precision);
    fit_gain_and_lateness(filter, last_error, precision, scratch);
    memset(&filter->echo, 0, sizeof filter->echo);
    memset(filter->echo_variance, 0, sizeof filter->echo_variance);
    for (int part = 0; part < PARTITIONS; part++) step_partition(filter, part, last_error, precision);

    filter->turn = (filter->turn + 1) % (PARTITIONS - EARLY_PARTITIONS);
    for (int i = 0; i < TRIMMED; i++) work->spectra[i] = filter->path[trimmed_partition(filter, i)];
    work->spectra[TRIMMED] = filter->echo;
    to_waves(work);
    for (int i = 0; i < TRIMMED; i++) memcpy(filter->taps[i], work->waves[i], sizeof *filter->taps);
    return work->waves[TRIMMED] + BLOCK;
}

#endif
