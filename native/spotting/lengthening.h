/* Finds the phrase boundaries that have no pause: the last syllable of a phrase is drawn out. */
#ifndef SYLSPOT_LENGTHENING_H
#define SYLSPOT_LENGTHENING_H

#include "boundaries.h"

typedef struct {
    const syl_rival *syllable; /* the one recognized before the newest boundary, or NULL */
    int32_t score;
    int64_t start_frame, end_frame;
    /* This phrase's durations over their means, with and without its latest syllable. 0 at first. */
    float pace, earlier_pace;
    int64_t counted_frame; /* where that syllable ended */
} syl_lengthening;

void syl_lengthening_reset(syl_lengthening *lengthening);

/* Takes the best syllable of each segment that ends at the newest boundary, shortest first. */
void syl_lengthening_offer(syl_lengthening *lengthening, const syl_rival *syllable, int32_t score,
                           int64_t start_frame, int64_t end_frame);

/* Marks the newest boundary if its syllable ran long, for that syllable and this speaker. */
void syl_lengthening_judge(syl_lengthening *lengthening, syl_boundaries *boundaries);

#endif
