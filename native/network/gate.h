/* A tiny recurrent network that tells when nobody speaks, so that the large one may rest. */
#ifndef SYLSPOT_GATE_H
#define SYLSPOT_GATE_H

#include "model.h"

enum {
    SYL_GATE_WIDTH = 64,
    SYL_GATE_STATE = 48,
    SYL_GATE_MEMORY = 16, /* frames, of the usual spectrum with which each new one is compared */
    SYL_GATE_LEAD = 8     /* skipped frames that are run after all, since a word is noticed late */
};

/* Four layers, laid out as a model's are. gate_weights.c holds them. */
extern const uint32_t syl_gate_words[];

/* Lent for one call: room for 512 floats, 256 bytes and 256 sums. */
typedef struct {
    const syl_kernels *kernels;
    float *values;
    int8_t *quantized;
    int32_t *sums;
} syl_workspace;

typedef struct {
    float usual[SYL_BANDS], state[SYL_GATE_STATE];
    int has_started, frames_to_rest;
    int skipped_count, next_slot;
    syl_features skipped[SYL_GATE_LEAD]; /* a ring of the latest */
} syl_gate;

void syl_gate_reset(syl_gate *gate);

/* The log odds that the frame, or one just before it, holds speech. */
float syl_gate_listen(syl_gate *gate, const syl_features *frame, const syl_workspace *workspace);

/* Listens, and returns 0 if the frame may be skipped. It then keeps the frame. */
int syl_gate_passes(syl_gate *gate, const syl_features *frame, const syl_workspace *workspace);

/* Gives up to `most` of the oldest frames that it keeps, and returns how many. */
int syl_gate_take_skipped(syl_gate *gate, int most, const syl_features **frames);

#endif
