/* Phase 3: fuzzy matching, backward from the newest boundary, through the tree of keywords. */
#ifndef SYLSPOT_MATCHER_H
#define SYLSPOT_MATCHER_H

#include "lattice.h"

typedef struct {
    int64_t start_frame, end_frame;
    int32_t keyword;
    int32_t score; /* the keyword's credit and pauses, less the loss */
    int32_t loss;  /* against the best free path */
    int32_t threshold;
} syl_match;

typedef void (*syl_match_fn)(const syl_match *match, void *user);

/* Where a path stands, counted in boundaries back from the newest. */
typedef struct {
    const syl_scores *syllables, *tones; /* NULL if no keyword may go on through this boundary */
    int64_t start_frame;
    int16_t bonus;
} syl_place;

typedef struct {
    const sylspot_list *list;
    syl_place *places;
    int16_t *paths; /* [depth][place]: the best score of the syllables so far */
    int stride;
    uint64_t nodes_searched;
} syl_matcher;

void syl_matcher_place(syl_matcher *matcher, syl_arena *arena, const sylspot_list *list, int capacity);

/* Reports each reading's best match. A path is dropped, and with it the group of keywords that
 * end alike, once its score so far falls below `limit`. */
void syl_matcher_search(syl_matcher *matcher, const syl_boundaries *boundaries,
                        const syl_lattice *lattice, int32_t limit, syl_match_fn report, void *user);

#endif
