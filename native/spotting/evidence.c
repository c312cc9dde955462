#include "evidence.h"

#include <math.h>

#include "../base/fastmath.h"

#define HALF_DOUBT_NATS 3.0f /* a syllable that loses this much has half of its entropy counted */
#define LEAST_LOUDER_DB 2.0f /* a stressed word in a sentence is commonly this much louder */
#define FULLY_LOUDER_DB 10.0f
#define UNHURRIED_FRAMES 8.0f /* for each syllable; slower is no surer */

enum { SOFT_START_FRAMES = 3 }; /* by which a word may start before the network hears it */

static float mean_foreignness(const syl_place *places, const syl_place *first) {
    float total = 0, frames = 0;
    for (const syl_place *place = places; place < first; place++) {
        total += place->foreign;
        frames += (float)(place->end_frame - place[1].start_frame);
    }
    return total / syl_max(frames, 1);
}

/* A television leaves no pause around a wake word, but whoever says it is usually louder. */
static float loudness_over_neighbours(const syl_place *places, const syl_place *first) {
    float own_db = 0;
    for (const syl_place *place = places; place < first; place++) own_db = syl_max(own_db, place->before_db);
    float excess_db = own_db - syl_max(first->before_db, places->after_db) - LEAST_LOUDER_DB;
    return syl_min(syl_max(excess_db / (FULLY_LOUDER_DB - LEAST_LOUDER_DB), 0), 1);
}

/* A click can end a pause early, and the first syllable then reaches back to it at no loss. So a
 * keyword starts just before the last boundary from which that syllable fits about as well. */
static int64_t start_frame(const syl_place *places, const syl_step *step) {
    const int64_t taken = places[step->start].start_frame;
    for (int at = step->end + 1; at < step->start; at++) {
        const int16_t *scores = places[step->end].syllables[step->syllable].of;
        if (scores[at - step->end - 1] >= scores[step->start - step->end - 1] - SYL_NAT &&
            places[at].start_frame > taken + SOFT_START_FRAMES)
            return places[at].start_frame - SOFT_START_FRAMES;
    }
    return taken;
}

/* Chance matches are mostly squeezed into a few frames of other words. */
static float haste(const syl_match *match) {
    const float frames = syl_max((float)(match->end_frame - match->start_frame), 1);
    return syl_log(syl_max(UNHURRIED_FRAMES * match->syllables / frames, 1));
}

syl_match syl_weigh(const sylspot_list *list, const syl_entry *entry, const syl_place *places,
                    const syl_step *steps, int count) {
    const syl_place *first = places + steps[count - 1].start;
    syl_match match = {start_frame(places, steps + count - 1), places->start_frame, entry->keyword, 0,
                       entry->threshold, entry->information, steps->loss, {0}, (uint8_t)count,
                       entry->unfinished, SYL_ALL_HEARD};
    float *evidence = match.evidence, squares = 1, weighed = 0;
    for (const syl_step *step = steps; step < steps + count; step++) {
        float loss = (float)step->loss / SYL_NAT;
        match.likelihood -= step->loss;
        squares += loss * loss;
        evidence[SYL_LOSS] += loss;
        evidence[SYL_DOUBT] += step->heard.entropy * loss / (loss + HALF_DOUBT_NATS);
        evidence[SYL_UNSURE] += step->heard.unsure;
    }
    evidence[SYL_BULK] = syl_log(squares);
    evidence[SYL_HASTE] = haste(&match);
    evidence[SYL_LEAD_IN] = first->speech_before;
    evidence[SYL_RUN_ON] = places->speech_after;
    evidence[SYL_PAUSES] = (float)(first->paused + places->paused);
    evidence[SYL_ALONE] = first->paused && places->paused;
    if (!evidence[SYL_ALONE]) evidence[SYL_LOUDER] = loudness_over_neighbours(places, first);
    if (!(entry->language & SYL_LEARNT)) evidence[SYL_FOREIGN] = mean_foreignness(places, first);
    if (count <= list->tuning.short_syllables && !evidence[SYL_ALONE])
        for (const syl_place *inner = places + 1; inner < first; inner++)
            evidence[SYL_BREAKS] += inner->paused || inner->lengthened;
    for (int i = 0; i < SYL_EVIDENCE; i++)
        weighed += list->languages[entry->language & ~SYL_LEARNT].weights[i] * evidence[i];
    match.score = entry->perfect + (int32_t)floorf(weighed * SYL_NAT + 0.5f);
    return match;
}
