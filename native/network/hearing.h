/* Samples in, through the front end and the network, and logits out, a few frames at a time. */
#ifndef SYLSPOT_HEARING_H
#define SYLSPOT_HEARING_H

#include "network.h"

/* Of silence past the lookahead when a stream ends, in which a last unit may still peak. */
enum { SYL_FLUSH_FRAMES = 4 };

typedef struct {
    syl_frontend *frontend;
    syl_features *frames;
    syl_network network;
} syl_hearing;

void syl_hearing_place(syl_hearing *hearing, syl_arena *arena, const sylspot_model *model);
void syl_hearing_reset(syl_hearing *hearing);

/* Takes samples until a batch is full or they are used up. NULL stands for silence. Returns the number
 * of `frames`, and of rows of the network's `logits`, which hold until the next call. */
int syl_hearing_take(syl_hearing *hearing, const int16_t **samples, size_t *count);

#endif
