/* Scores each unit of a frame by its log ratio to a background model. With one, which may be any
 * unit, the best free path scores zero. Three stand for noise, any initial and any final. With
 * none, a score is the network's log probability. */
#ifndef SYLSPOT_BACKGROUND_H
#define SYLSPOT_BACKGROUND_H

#include "../base/arena.h"
#include "../network/losses.h"
#include "keyword_list.h"

enum { SYL_KEPT_FRAMES = 32 }; /* no syllable may be longer */

/* Probabilities, each the highest among the list's languages. */
typedef struct {
    float speech;  /* of any unit */
    float onset;   /* that a unit begins which can start a syllable */
    float initial; /* the same, in monosyllabic languages alone */
} syl_cues;

/* What the network made of a frame in one language. These add up over frames. */
typedef struct {
    float entropy;
    float unsure; /* minus the log probability of its likeliest unit or blank */
    float units;  /* how many it expects to have begun */
} syl_tally;

typedef struct {
    float weight; /* the probability of a final, which is where the network gives the tone */
    float losses[SYL_TONES];
} syl_tone_frame;

typedef struct {
    const sylspot_list *list;
    size_t outputs;     /* the model's first, as far as the list's languages reach */
    int16_t *scores;    /* [frame % kept][output] */
    syl_tally *tallies; /* [frame % kept][language] */
    float *foreign;     /* [frame % kept]: minus the log probability of the languages that are expected */
    syl_tone_frame *tones; /* [frame % kept] */
    float *previous, *current; /* each unit's probability */
    float speech;              /* the latest cue */
} syl_background;

void syl_tally_add(syl_tally *total, const syl_tally *more);

void syl_background_place(syl_background *background, syl_arena *arena, const sylspot_list *list);
void syl_background_reset(syl_background *background);
/* NULL stands for the logits of the frame before. */
syl_cues syl_background_push(syl_background *background, int64_t frame, const float *logits);

#endif
