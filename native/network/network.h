/* The streaming int8 network. Each row is quantized alone, so batching changes no result. */
#ifndef SYLSPOT_NETWORK_H
#define SYLSPOT_NETWORK_H

#include "gate.h"

enum {
    SYL_BATCH = 8, /* the most frames that share one pass over the weights */
    SYL_PATCHES = SYL_BANDS / 4
};

/* Writes the logits of `count` frames, and keeps its own state. */
typedef void (*syl_network_fn)(const syl_features *frames, int count, float *logits, void *user);

typedef struct {
    syl_network_fn replacement;
    void *replacement_user;
    sylspot_model model;
    syl_layers layers;
    const syl_kernels *kernels;
    syl_gate *gate;
    int batch;
    int never_rests; /* to measure what resting costs */
    float *logits;   /* of a batch */
    float *usual;    /* a running mean of the logits, in which the blanks lead by far */
    int usual_count;
    unsigned repeats; /* a bit for each frame of the batch that rests, as the one before it did */
    float *last_hop;
    float *maps;    /* [3][1 + bands / 2][channel]: the first convolution, after a band of zeros */
    float *history; /* [block][taps - 1][width]: a ring of the latest inputs of each block */
    int oldest;     /* the row of those rings that is replaced next */
    float *stream, *narrow, *patch;
    float *wide; /* this and the next two are one piece, which is the front end's scratch too */
    int32_t *sums;
    int8_t *quantized;
} syl_network;

void syl_network_place(syl_network *network, syl_arena *arena, const sylspot_model *model);
void syl_network_reset(syl_network *network);

/* Takes up to `batch` frames, and returns their logits, which hold until the next call. They
 * describe the frames that came `lookahead` earlier. A frame that the gate skips gets blanks. */
const float *syl_network_run(syl_network *network, const syl_features *frames, int count);

/* Has another runtime run the spotter's network. */
void syl_replace_network(sylspot *spotter, syl_network_fn run, void *user);

#endif
