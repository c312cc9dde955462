#include "matcher.h"

#include <string.h>

typedef struct {
    int first, last; /* the places that a living path has reached; none if first > last */
} span;

void syl_matcher_place(syl_matcher *matcher, syl_arena *arena, const sylspot_list *list, int capacity) {
    matcher->list = list;
    matcher->stride = capacity + SYL_SEGMENTS;
    matcher->places = syl_take(arena, (size_t)capacity, sizeof(syl_place));
    matcher->paths = syl_take(arena, (list->longest + 1) * (size_t)matcher->stride, sizeof(int16_t));
    matcher->nodes_searched = 0;
}

static int find_places(syl_matcher *matcher, const syl_boundaries *boundaries,
                       const syl_lattice *lattice) {
    const syl_tuning *tuning = &matcher->list->tuning;
    const syl_boundary *boundary;
    int count = 0;
    for (int open = 1; open && (boundary = syl_boundary_at(boundaries, count)); count++) {
        size_t slot = (size_t)(boundary - boundaries->ring);
        open = count < boundaries->newest &&
               boundary->resume_frame - boundary->frame <= tuning->max_pause_frames;
        matcher->places[count] = (syl_place){
            open ? lattice->syllables + slot * lattice->syllable_count : NULL,
            lattice->tones + slot * SYL_TONE_SETS, boundary->resume_frame,
            boundary->type == SYL_PHRASE ? tuning->pause_bonus : 0};
    }
    return count;
}

static inline void take_segments(int16_t *restrict to, int16_t score, const syl_scores *syllable,
                                 const syl_scores *tone) {
    int16_t best[SYL_SEGMENTS];
    memcpy(best, to, sizeof best);
#pragma GCC unroll 1 /* unrolled first, it would not be vectorized */
    for (int k = 0; k < SYL_SEGMENTS; k++) {
        int16_t total = (int16_t)(score + syllable->of[k] + tone->of[k]);
        best[k] = total > best[k] ? total : best[k];
    }
    memcpy(to, best, sizeof best);
}

/* Extends every path by one syllable, which takes a segment or, if it was not heard, none. */
static span extend(const syl_matcher *matcher, const syl_node *node, span from, int places,
                   int32_t least) {
    const int16_t *before = matcher->paths + (node->depth - 1) * matcher->stride;
    int16_t *after = matcher->paths + node->depth * matcher->stride;
    span to = {from.first, from.last + SYL_SEGMENTS};
    for (int at = from.first; at <= from.last; at++) after[at] = (int16_t)(before[at] - node->deletion);
    for (int k = 1; k <= SYL_SEGMENTS; k++) after[from.last + k] = SYL_IMPOSSIBLE;
    for (int at = from.first; at <= from.last; at++) {
        const syl_place *place = matcher->places + at;
        if (before[at] > SYL_IMPOSSIBLE && place->syllables)
            take_segments(after + at + 1, before[at], place->syllables + node->syllable,
                          place->tones + node->tones);
    }
    if (to.last >= places) to.last = places - 1;
    while (to.first <= to.last && after[to.last] < least) to.last--;
    while (to.first <= to.last && after[to.first] < least) to.first++;
    for (int at = to.first + 1; at < to.last; at++)
        if (after[at] < least) after[at] = SYL_IMPOSSIBLE;
    return to;
}

static syl_match best_match(const syl_matcher *matcher, const syl_node *node, span reached) {
    const syl_place *places = matcher->places;
    const int16_t *paths = matcher->paths + node->depth * matcher->stride;
    int best = reached.first;
    for (int at = best + 1; at <= reached.last; at++)
        if (paths[at] + places[at].bonus > paths[best] + places[best].bonus) best = at;
    int32_t score = paths[best] + node->credit + places[best].bonus + places[0].bonus;
    return (syl_match){places[best].start_frame, places[0].start_frame, node->keyword, score,
                       -paths[best], node->threshold};
}

void syl_matcher_search(syl_matcher *matcher, const syl_boundaries *boundaries,
                        const syl_lattice *lattice, int32_t limit, syl_match_fn report, void *user) {
    const sylspot_list *list = matcher->list;
    const int places = find_places(matcher, boundaries, lattice);
    span reached[SYL_MAX_SYLLABLES + 1] = {{0, 0}};
    matcher->paths[0] = 0;
    for (uint32_t index = 0; index < list->node_count; matcher->nodes_searched++) {
        const syl_node *node = list->nodes + index;
        int32_t least = limit - node->credit;
        if (least <= SYL_IMPOSSIBLE) least = SYL_IMPOSSIBLE + 1;
        span now = reached[node->depth] = extend(matcher, node, reached[node->depth - 1], places, least);
        if (now.first > now.last) {
            index = node->next;
            continue;
        }
        if (node->keyword >= 0) {
            syl_match match = best_match(matcher, node, now);
            report(&match, user);
        }
        index++;
    }
}
