/* The three phases, joined: from the network's logits to hits. */
#ifndef SYLSPOT_DECODER_H
#define SYLSPOT_DECODER_H

#include "hits.h"

typedef struct {
    syl_background background;
    syl_boundaries boundaries;
    syl_lattice lattice;
    syl_matcher matcher;
    syl_hits hits;
    syl_match_fn report; /* takes each match: syl_hits_offer, unless a measurement wants them all */
    void *report_to;
    int64_t frame; /* the next to be judged; negative until the lookahead has passed */
    int lookahead;
    size_t outputs; /* in a row of logits */
} syl_decoder;

void syl_decoder_place(syl_decoder *decoder, syl_arena *arena, const sylspot_model *model,
                       const sylspot_list *list);
void syl_decoder_reset(syl_decoder *decoder);

/* Takes a frame, and the logits that the network gave for it, or NULL if they repeat the last. */
void syl_decoder_push(syl_decoder *decoder, const syl_features *features, const float *logits,
                      sylspot_hit_fn on_hit, void *user);
void syl_decoder_finish(syl_decoder *decoder, sylspot_hit_fn on_hit, void *user);

/* For showing what a spotter hears. */
const syl_decoder *syl_decoder_of(const sylspot *spotter);

#endif
