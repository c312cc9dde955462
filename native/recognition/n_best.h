/* The best different texts in the lattice of an utterance, with their confidences. */
#ifndef SYLSPOT_N_BEST_H
#define SYLSPOT_N_BEST_H

#include "beam.h"

enum {
    SYL_MAX_DETOURS = 400, /* paths that are read; many spell the same text */
    SYL_MAX_TEXTS = 50,
    SYL_MAX_TEXT_BYTES = 4096
};

/* A path that follows an earlier one from the end, until it takes `rival` in place of `leader`. */
typedef struct {
    float score;
    int32_t parent;
    uint32_t leader, rival;
} syl_detour;

typedef struct {
    char bytes[SYL_MAX_TEXT_BYTES]; /* the text is the end of them, from `start` */
    uint32_t start, hash;
    float score, confidence;
} syl_text;

typedef struct {
    syl_detour detours[SYL_MAX_DETOURS]; /* best first */
    syl_text texts[SYL_MAX_TEXTS];
    int detour_count, text_count, unit_count;
} syl_n_best;

/* `last` is from syl_beam_finish. `units` is how many the network heard, whatever they spell. */
void syl_find_n_best(syl_n_best *out, const syl_beam *beam, uint32_t last, int units);

#endif
