/* Phase 3: fuzzy matching, backward from the newest boundary, through the tree of keywords. */
#ifndef SYLSPOT_MATCHER_H
#define SYLSPOT_MATCHER_H

#include "parts.h"

typedef void (*syl_match_fn)(const syl_match *match, void *user);

/* What a path did not find among the top N of its segments. */
typedef struct {
    uint8_t syllables, units;
} syl_misses;

/* The paths that have taken the same syllables, one for each place. */
typedef struct {
    const syl_node *node;
    int tone_row;    /* of the node's tones, in the lattice */
    int first, last; /* the places that a living path has reached; none if first > last */
    int16_t *scores;
    syl_misses *misses;
} syl_level;

typedef struct {
    const sylspot_list *list;
    syl_place *places;
    syl_level *levels;       /* by depth, along the branch of the tree that is being searched */
    syl_step *steps;         /* of the match that is being weighed; a small stack has no room */
    uint64_t nodes_searched; /* a node is a keyword's syllable, tried at one boundary */
} syl_matcher;

void syl_matcher_place(syl_matcher *matcher, syl_arena *arena, const sylspot_list *list, int capacity);

/* Reports each reading's best match. A path is dropped, and with it the group of keywords that end
 * alike, once it has lost too much or, if the tuning says so, missed too many syllables or units.
 * A low `bar`, which is the least score of any use, loosens all three limits. */
void syl_matcher_search(syl_matcher *matcher, const syl_boundaries *boundaries,
                        const syl_lattice *lattice, int32_t bar, syl_match_fn report, void *user);

/* The best path that has reached `level`, last syllable first. It holds while its match is reported. */
void syl_matcher_steps(const syl_matcher *matcher, const syl_level *level, syl_step *steps);

#endif
