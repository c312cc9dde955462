/* The second look. The search adds losses up, and cannot tell one wrong syllable from several
 * blurred ones. This weighs a finished path as a whole. */
#ifndef SYLSPOT_EVIDENCE_H
#define SYLSPOT_EVIDENCE_H

#include "lattice.h"

/* Where a path stands, counted in boundaries back from the newest. */
typedef struct {
    const syl_scores *syllables, *tones; /* NULL if no keyword may go on through this boundary */
    const int16_t *bests;
    const uint16_t *standings;
    const syl_tally *tallies;
    float foreign, before_db, after_db, speech_before, speech_after;
    int64_t end_frame, start_frame; /* of what comes before it, and after it */
    uint8_t paused, lengthened;
} syl_place;

/* One syllable of a path. A syllable that took no segment starts where it ends. */
typedef struct {
    int start, end; /* places */
    int32_t loss;
    syl_tally heard; /* over its frames */
    uint16_t syllable;
    int16_t information;
    uint8_t units;
} syl_step;

enum { SYL_ALL_HEARD = -1, SYL_NEGATED = -2 };

typedef struct {
    int64_t start_frame, end_frame;
    int32_t keyword, score, threshold;
    int32_t likelihood; /* the reading's information, less its loss */
    int32_t last_loss;  /* of its last syllable */
    float evidence[SYL_EVIDENCE];
    uint8_t syllables, unfinished;
    int8_t unheard; /* what makes it a near miss (parts.h); sought only if it reaches its threshold */
} syl_match;

/* `steps` are last syllable first. */
syl_match syl_weigh(const sylspot_list *list, const syl_entry *entry, const syl_place *places,
                    const syl_step *steps, int count);

#endif
