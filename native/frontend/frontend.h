/* Samples to log-mel features, energy and zero crossings. Training calls this same code. */
#ifndef SYLSPOT_FRONTEND_H
#define SYLSPOT_FRONTEND_H

#include <stddef.h>
#include <stdint.h>

enum {
    SYL_BANDS = 64,
    SYL_WINDOW = 512, /* 32 ms */
    SYL_HOP = 160,    /* 10 ms */
    SYL_HOPS = 4,     /* hops in a frame, the 40 ms step of every later stage */
    SYL_FRAME = SYL_HOP * SYL_HOPS,
    SYL_OVERLAP = SYL_WINDOW - SYL_HOP,
    SYL_BINS = SYL_WINDOW / 2,
    SYL_FRONTEND_SCRATCH = SYL_HOPS * (2 * SYL_BINS + SYL_BANDS) /* floats */
};

typedef struct {
    float bands[SYL_HOPS][SYL_BANDS];
    float energy_db[SYL_HOPS];
    float crossings[SYL_HOPS]; /* the share of sample pairs that change sign */
} syl_features;

typedef struct {
    float samples[SYL_OVERLAP + SYL_FRAME];
    size_t filled;
    float *scratch;
} syl_frontend;

/* A frame's features, from its samples and the overlap before them. Each kernel set has one. */
typedef void (*syl_describe_fn)(const float *samples, float *scratch, syl_features *out);

/* Others may use `scratch` between calls. */
void syl_frontend_init(syl_frontend *frontend, float *scratch);
void syl_frontend_reset(syl_frontend *frontend);

/* Takes samples until a frame is complete, and returns how many. NULL stands for silence. */
size_t syl_frontend_take(syl_frontend *frontend, const int16_t *samples, size_t count);

/* Returns 1 and fills `out` if a frame is complete, and 0 if it needs more samples. */
int syl_frontend_emit(syl_frontend *frontend, syl_describe_fn describe, syl_features *out);

#endif
