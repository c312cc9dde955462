/* The search finds the command that is nearest to any sound. This tells whether it was said: each
 * of its parts, and nothing else before, between or after them. */
#ifndef SYLSPOT_COMMAND_PARTS_H
#define SYLSPOT_COMMAND_PARTS_H

#include "command_search.h"

/* A part lasts until the next one starts. Part 0 is what came before the first word. */
typedef struct {
    float loss, capped, entropy; /* in nats */
    uint16_t frame;              /* its first, from the start of the search */
    uint8_t phones, role;
} syl_command_part;

/* `parts` has room for the grammar's most_parts. Returns how many there are. */
int syl_list_parts(const syl_command_search *search, const syl_hypothesis *hypothesis, syl_command_part *parts);

/* Fills in a part's features. Returns 0 if it is above suspicion. */
int syl_refusal_features(const syl_command_part *parts, int count, int at, float *features);

/* The odds that something else was said, which are exact up to 1. */
float syl_odds_against(const syl_command_tuning *tuning, const syl_command_part *parts, int count);

#endif
