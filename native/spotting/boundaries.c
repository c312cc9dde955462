#include "boundaries.h"

#include <string.h>

#include "../base/fastmath.h"

enum {
    CONTOUR_HOPS = SYL_CONTOUR_FRAMES * SYL_HOPS,
    DIP_HOPS = 3,       /* a dip is the lowest point this far to each side */
    SHOULDER_HOPS = 12, /* and its depth is measured to the lower of the peaks within this far */
    PEAK_FRAMES = 10,   /* a pause is quiet against the loudest of this many before it */
    BEFORE_FRAMES = 14, /* hold a stressed syllable of whoever was talking */
    SILENT_FRAMES = 12, /* without a unit end a phrase even in noise; a held vowel is shorter */
    MERGE_FRAMES = 4,   /* cues this close, with no unit between them, are one boundary */
    BOUNDARIES_PER_SYLLABLE = 6
};
#define LEAD_DB 8.0f /* above the pause, which marks a leading consonant */
#define RECENT_SHARE 0.3f /* of the latest frame in `recent_speech`, which so spans about a syllable */

void syl_boundaries_place(syl_boundaries *boundaries, syl_arena *arena, const sylspot_list *list) {
    boundaries->tuning = &list->tuning;
    boundaries->capacity = BOUNDARIES_PER_SYLLABLE * ((int)list->longest + 2);
    boundaries->energy_db = syl_take(arena, CONTOUR_HOPS, sizeof(float));
    boundaries->crossings = syl_take(arena, SYL_CONTOUR_FRAMES, sizeof(float));
    boundaries->ring = syl_take(arena, (size_t)boundaries->capacity, sizeof(syl_boundary));
}

void syl_boundaries_reset(syl_boundaries *boundaries) {
    memset(boundaries->energy_db, 0, CONTOUR_HOPS * sizeof(float));
    memset(boundaries->crossings, 0, SYL_CONTOUR_FRAMES * sizeof(float));
    boundaries->ring[0] = (syl_boundary){0, 0, SYL_PHRASE, 0, 0, 0, 0, 0, 0};
    boundaries->newest = 0;
    boundaries->last_speech_frame = -1;
    boundaries->recent_speech = 0;
    boundaries->in_pause = boundaries->tuning->typed_boundaries;
}

syl_boundary *syl_boundary_at(const syl_boundaries *boundaries, int back) {
    if (back >= boundaries->capacity || back > boundaries->newest) return NULL;
    return boundaries->ring + (boundaries->newest - back) % boundaries->capacity;
}

void syl_boundaries_hear(syl_boundaries *boundaries, int64_t frame, const syl_features *features) {
    size_t slot = (size_t)(frame % SYL_CONTOUR_FRAMES);
    memcpy(boundaries->energy_db + slot * SYL_HOPS, features->energy_db, sizeof features->energy_db);
    boundaries->crossings[slot] = 0;
    for (int hop = 0; hop < SYL_HOPS; hop++)
        boundaries->crossings[slot] += features->crossings[hop] / SYL_HOPS;
}

static float energy(const syl_boundaries *b, int64_t hop) {
    return b->energy_db[(uint64_t)hop % CONTOUR_HOPS];
}

static float loudest(const syl_boundaries *b, int64_t first_hop, int hops) {
    float peak = energy(b, first_hop);
    for (int i = 1; i < hops; i++) peak = syl_max(peak, energy(b, first_hop + i));
    return peak;
}

static float quietest(const syl_boundaries *b, int64_t first_hop, int hops) {
    float trough = energy(b, first_hop);
    for (int i = 1; i < hops; i++) trough = syl_min(trough, energy(b, first_hop + i));
    return trough;
}

static float dip_depth(const syl_boundaries *b, int64_t frame) {
    float depth = 0;
    for (int64_t hop = frame * SYL_HOPS; hop < (frame + 1) * SYL_HOPS; hop++) {
        if (energy(b, hop) > quietest(b, hop - DIP_HOPS, 2 * DIP_HOPS + 1)) continue;
        float shoulder = syl_min(loudest(b, hop - SHOULDER_HOPS, SHOULDER_HOPS),
                                 loudest(b, hop + 1, SHOULDER_HOPS));
        depth = syl_max(depth, shoulder - energy(b, hop));
    }
    return depth;
}

/* A fricative after a vowel need not dip, but it crosses zero far more often. */
static int friction_starts(const syl_boundaries *b, int64_t frame) {
    float before = b->crossings[(uint64_t)(frame - 1) % SYL_CONTOUR_FRAMES];
    return b->crossings[frame % SYL_CONTOUR_FRAMES] - before >= b->tuning->crossing_rise;
}

/* The last frame is left out, since a word's first sound may begin in it. */
static float loudest_before(const syl_boundaries *b, int64_t frame) {
    return loudest(b, (frame - 1 - BEFORE_FRAMES) * SYL_HOPS, BEFORE_FRAMES * SYL_HOPS);
}

static float loudest_after(const syl_boundaries *b, int64_t frame) {
    return loudest(b, frame * SYL_HOPS, SYL_PAUSE_FRAMES * SYL_HOPS);
}

static int pause_starts(const syl_boundaries *b, int64_t frame) {
    float before = loudest(b, (frame - PEAK_FRAMES) * SYL_HOPS, PEAK_FRAMES * SYL_HOPS);
    return before - loudest_after(b, frame) >= b->tuning->pause_db ||
           frame - b->last_speech_frame > SILENT_FRAMES;
}

static void resume(syl_boundaries *b, int64_t frame) {
    syl_boundary *pause = syl_boundary_at(b, 0);
    int64_t earliest = frame - SYL_LEAD_FRAMES > pause->frame ? frame - SYL_LEAD_FRAMES : pause->frame;
    float audible = quietest(b, (frame - PEAK_FRAMES) * SYL_HOPS, PEAK_FRAMES * SYL_HOPS) + LEAD_DB;
    int64_t start = frame > earliest ? frame - 1 : frame;
    while (start > earliest && loudest(b, (start - 1) * SYL_HOPS, SYL_HOPS) >= audible) start--;
    pause->resume_frame = start;
    pause->before_db = loudest_before(b, start);
    pause->speech_before = b->recent_speech;
    b->in_pause = 0;
}

static void add(syl_boundaries *b, int64_t frame, syl_boundary_type type, float speech) {
    b->newest++;
    *syl_boundary_at(b, 0) = (syl_boundary){
        frame, frame, type, 0, 0, loudest_before(b, frame), loudest_after(b, frame), b->recent_speech, speech};
}

int syl_boundaries_end_phrase(syl_boundaries *boundaries, int64_t frame) {
    if (boundaries->in_pause) return 0;
    add(boundaries, frame, SYL_PHRASE, 0);
    return boundaries->in_pause = 1;
}

static int divide_syllables(syl_boundaries *b, int64_t frame, syl_cues cues) {
    const syl_tuning *tuning = b->tuning;
    float dip_db = dip_depth(b, frame);
    if (dip_db < tuning->dip_db && cues.onset < tuning->onset && !friction_starts(b, frame)) return 0;
    int64_t last_frame = syl_boundary_at(b, 0)->resume_frame;
    int merge_frames = tuning->typed_boundaries ? MERGE_FRAMES : 0;
    int is_new = b->last_speech_frame >= last_frame || frame - last_frame > merge_frames;
    if (is_new) add(b, frame, SYL_SOFT, cues.speech);
    if (!tuning->typed_boundaries) return is_new;
    syl_boundary *boundary = syl_boundary_at(b, 0);
    boundary->dip_db = syl_max(boundary->dip_db, dip_db);
    if (boundary->dip_db >= tuning->hard_dip_db && cues.initial >= tuning->hard_onset)
        boundary->type = SYL_HARD;
    return is_new;
}

int syl_boundaries_judge(syl_boundaries *boundaries, int64_t frame, syl_cues cues) {
    int speech = cues.speech >= boundaries->tuning->onset, added = 0;
    if (boundaries->in_pause) {
        if (speech) resume(boundaries, frame);
    } else if (!speech && boundaries->tuning->typed_boundaries && pause_starts(boundaries, frame)) {
        added = syl_boundaries_end_phrase(boundaries, frame);
    } else {
        added = divide_syllables(boundaries, frame, cues);
    }
    if (speech) boundaries->last_speech_frame = frame;
    boundaries->recent_speech += RECENT_SHARE * (cues.speech - boundaries->recent_speech);
    return added;
}
