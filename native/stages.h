/* Single stages over whole arrays, for training, tuning, tests and explaining. A device needs none. */
#ifndef SYLSPOT_STAGES_H
#define SYLSPOT_STAGES_H

#include "commands/command_listener.h"
#include "network/hearing.h"
#include "spotting/decoder.h"

void syl_run_frontend(const syl_kernels *kernels, const int16_t *samples, size_t frames, syl_features *out);

/* Each of these takes a whole stream. */
void syl_run_network(syl_network *network, const syl_features *features, size_t frames, float *logits);
void syl_run_decoder(syl_decoder *decoder, const syl_features *features, const float *logits,
                     size_t frames, sylspot_hit_fn on_hit, void *user);
void syl_run_listener(syl_listener *listener, const syl_features *features, const float *logits,
                      size_t frames, size_t outputs);

/* A syl_match_fn that keeps each keyword's best match in an array, with no rivalry between them. */
void syl_keep_best(const syl_match *match, void *matches);

/* The matches of one search. Each array has room for all of the list's readings. */
typedef struct {
    const syl_matcher *matcher;
    syl_hits *hits; /* is offered each match as usual, unless NULL */
    syl_match *matches;
    int32_t *entries;
    syl_step *steps; /* [match][the list's longest] */
    int32_t count, leader; /* `leader` is the match that `hits` put first, if any */
} syl_trace;

/* A syl_match_fn that notes a match and its path. The caller empties the trace after each search. */
void syl_trace_match(const syl_match *match, void *trace);

#endif
