/* A score tells a keyword from chance speech, for which half of a long keyword is enough. This
 * tells it from a near miss: the same words with one part replaced, missing or added. */
#ifndef SYLSPOT_PARTS_H
#define SYLSPOT_PARTS_H

#include "evidence.h"

/* Fills in a syllable's features. Returns 0 if it is above suspicion. `steps` are last syllable first. */
int syl_near_miss_features(const syl_parts *parts, const syl_step *steps, int count, int at, float *features);

/* The step whose part was not heard, SYL_NEGATED less the number of a negation, or SYL_ALL_HEARD. */
int syl_find_unheard(const sylspot_list *list, int32_t entry, const syl_place *places,
                     const syl_step *steps, int count);

#endif
