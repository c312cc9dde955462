#include "evidence.h"

#include <math.h>

#include "fastmath.h"

#define HALF_DOUBT_NATS 3.0f /* a syllable that loses this much has half of its entropy counted */

static uint32_t language_of(const sylspot_list *list, int syllable) {
    uint32_t language = 0;
    while ((syllable -= list->languages[language].syllable_count) >= 0) language++;
    return language;
}

static float doubt(const sylspot_list *list, const syl_place *places, const syl_step *step) {
    const uint32_t language = language_of(list, step->syllable);
    float entropy = 0, loss = (float)step->loss / SYL_NAT;
    for (int at = step->end; at < step->start; at++) entropy += places[at].entropy[language];
    return entropy * loss / (loss + HALF_DOUBT_NATS);
}

syl_match syl_weigh(const sylspot_list *list, const syl_entry *entry, const syl_place *places,
                    const syl_step *steps, int count) {
    const syl_place *first = places + steps[count - 1].start;
    syl_match match = {first->start_frame, places->start_frame, entry->keyword, 0, entry->threshold,
                       entry->information, steps->loss, {0}, (uint8_t)count, entry->unfinished};
    float *evidence = match.evidence, squares = 1, weighed = 0;
    for (const syl_step *step = steps; step < steps + count; step++) {
        float loss = (float)step->loss / SYL_NAT;
        match.likelihood -= step->loss;
        squares += loss * loss;
        evidence[SYL_LOSS] += loss;
        evidence[SYL_DOUBT] += doubt(list, places, step);
    }
    evidence[SYL_SPREAD] = sqrtf(squares) - 1;
    evidence[SYL_BULK] = syl_log(squares);
    evidence[SYL_PAUSES] = (float)(first->paused + places->paused);
    evidence[SYL_LENGTHENED] = (float)(first->lengthened + places->lengthened);
    evidence[SYL_ALONE] = first->paused && places->paused;
    if (count <= list->tuning.short_syllables && !evidence[SYL_ALONE])
        for (const syl_place *inner = places + 1; inner < first; inner++)
            evidence[SYL_BREAKS] += inner->paused || inner->lengthened;
    for (int i = 0; i < SYL_EVIDENCE; i++)
        weighed += list->languages[entry->language].weights[i] * evidence[i];
    match.score = entry->perfect + (int32_t)floorf(weighed * SYL_NAT + 0.5f);
    return match;
}
