#include "matcher.h"

#include <string.h>

enum {
    /* The loss that a score stands for grows as its square. This is where the two are equal. */
    EVEN_SHORTFALL = 12 * SYL_NAT,
    BEAM_PER_MISS = 4 * SYL_NAT /* the least that a missed syllable or unit commonly loses */
};

void syl_matcher_place(syl_matcher *matcher, syl_arena *arena, const sylspot_list *list, int capacity) {
    matcher->list = list;
    matcher->places = syl_take(arena, (size_t)capacity, sizeof(syl_place));
    matcher->levels = syl_take(arena, list->longest + 1, sizeof(syl_level));
    for (uint32_t depth = 0; depth <= list->longest; depth++) {
        int16_t *scores = syl_take(arena, (size_t)capacity + SYL_SEGMENTS, sizeof(int16_t));
        syl_misses *misses = NULL;
        if (syl_counts_misses(&list->tuning)) misses = syl_take(arena, (size_t)capacity, sizeof(syl_misses));
        if (matcher->levels) matcher->levels[depth] = (syl_level){NULL, 0, 0, 0, scores, misses};
    }
    matcher->steps = syl_take(arena, list->longest, sizeof(syl_step));
    matcher->nodes_searched = 0;
}

static int find_places(syl_matcher *matcher, const syl_boundaries *boundaries,
                       const syl_lattice *lattice) {
    const syl_boundary *boundary;
    int count = 0;
    for (int open = 1; open && (boundary = syl_boundary_at(boundaries, count)); count++) {
        size_t slot = (size_t)(boundary - boundaries->ring);
        open = count < boundaries->newest &&
               boundary->resume_frame - boundary->frame <= matcher->list->tuning.max_pause_frames;
        matcher->places[count] = (syl_place){
            open ? lattice->syllables + slot * lattice->syllable_count : NULL,
            lattice->tones + slot * lattice->tone_row_count,
            lattice->bests + slot * lattice->syllable_count,
            lattice->standings ? lattice->standings + slot * lattice->syllable_count : NULL,
            lattice->tallies + slot * matcher->list->language_count,
            lattice->foreign[slot],
            boundary->before_db,
            boundary->after_db,
            boundary->speech_before,
            boundary->speech_after,
            boundary->frame,
            boundary->resume_frame,
            boundary->type == SYL_PHRASE,
            (uint8_t)boundary->lengthened};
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

/* Most groups fail here, at one look for each path, before any segment is tried. */
static int may_reach(syl_matcher *matcher, const syl_level *from, const syl_node *node, int32_t least) {
    for (int at = from->first; at <= from->last; at++) {
        const syl_place *place = matcher->places + at;
        int32_t best = place->syllables ? place->bests[node->syllable] : SYL_IMPOSSIBLE;
        if (from->scores[at] + (best > -node->deletion ? best : -node->deletion) >= least) return 1;
    }
    matcher->nodes_searched += (uint64_t)(from->last - from->first + 1);
    return 0;
}

/* Extends every path by one syllable, which takes a segment or, if it was not heard, none. */
static void extend(const syl_place *places, int place_count, syl_level *level, const syl_node *node) {
    const syl_level from = level[-1];
    int16_t *after = level->scores;
    for (int at = from.first; at <= from.last; at++) after[at] = (int16_t)(from.scores[at] - node->deletion);
    for (int k = 1; k <= SYL_SEGMENTS; k++) after[from.last + k] = SYL_IMPOSSIBLE;
    for (int at = from.first; at <= from.last; at++)
        if (from.scores[at] > SYL_IMPOSSIBLE && places[at].syllables)
            take_segments(after + at + 1, from.scores[at], places[at].syllables + node->syllable,
                          places[at].tones + level->tone_row);
    level->node = node;
    level->first = from.first;
    level->last = from.last + SYL_SEGMENTS < place_count ? from.last + SYL_SEGMENTS : place_count - 1;
}

/* The place that the path at `at` came from. Few paths live, so this is cheaper than noting it. */
static int came_from(const syl_place *places, const syl_level *level, int at) {
    const syl_level *from = level - 1;
    int end = at - 1 < from->last ? at - 1 : from->last;
    for (; end >= from->first && end >= at - SYL_SEGMENTS; end--) {
        const syl_place *place = places + end;
        const int k = at - end - 1;
        if (from->scores[end] > SYL_IMPOSSIBLE && place->syllables &&
            level->scores[at] == from->scores[end] + place->syllables[level->node->syllable].of[k] +
                                     place->tones[level->tone_row].of[k])
            return end;
    }
    return at;
}

static void prune_by_score(syl_level *level, int32_t least) {
    if (least <= SYL_IMPOSSIBLE) least = SYL_IMPOSSIBLE + 1;
    while (level->first <= level->last && level->scores[level->last] < least) level->last--;
    while (level->first <= level->last && level->scores[level->first] < least) level->first++;
    for (int at = level->first + 1; at < level->last; at++)
        if (level->scores[at] < least) level->scores[at] = SYL_IMPOSSIBLE;
}

static void prune_by_misses(const syl_matcher *matcher, syl_level *level, float slack) {
    const syl_tuning *tuning = &matcher->list->tuning;
    const float depth = level->node->depth;
    const float syllables = tuning->missed_syllables * depth + tuning->spare_syllables + slack;
    const float units = tuning->missed_units * 2 * depth + tuning->spare_units + slack;
    for (int at = level->first; at <= level->last; at++) {
        if (level->scores[at] == SYL_IMPOSSIBLE) continue;
        int end = came_from(matcher->places, level, at), standing = SYL_NO_UNIT_APPEARS;
        if (end < at)
            standing = matcher->places[end].standings[level->node->syllable] >> 2 * (at - end - 1) & 3;
        syl_misses misses = level[-1].misses[end];
        if (standing != SYL_APPEARS) {
            misses.syllables++;
            misses.units = (uint8_t)(misses.units + standing - SYL_UNITS_APPEAR);
        }
        level->misses[at] = misses;
        if (misses.syllables > syllables || misses.units > units) level->scores[at] = SYL_IMPOSSIBLE;
    }
    prune_by_score(level, SYL_IMPOSSIBLE);
}

/* Whether no keyword of the list can miss enough to be dropped, so that counting is idle. */
static int allows_any_misses(const sylspot_list *list, float slack) {
    const syl_tuning *tuning = &list->tuning;
    return (1 - tuning->missed_syllables) * (float)list->longest <= tuning->spare_syllables + slack &&
           (1 - tuning->missed_units) * 2 * (float)list->longest <= tuning->spare_units + slack;
}

static syl_step describe_step(const syl_matcher *matcher, int start, int end, int32_t loss, uint16_t syllable) {
    const syl_language *languages = matcher->list->languages, *own = languages;
    int number = syllable;
    for (; number >= own->syllable_count; own++) number -= own->syllable_count;
    syl_step step = {start, end, loss, {0, 0, 0}, syllable, own->syllables[number].information, 0};
    for (int at = end; at < start; at++) syl_tally_add(&step.heard, matcher->places[at].tallies + (own - languages));
    for (int sound = own->syllables[number].sound; sound; sound = own->sounds[sound].parent) step.units++;
    return step;
}

void syl_matcher_steps(const syl_matcher *matcher, const syl_level *level, syl_step *steps) {
    const syl_place *places = matcher->places;
    const int bonus = matcher->list->tuning.pause_bonus;
    int at = level->first;
    for (int other = at + 1; other <= level->last; other++)
        if (level->scores[other] + bonus * places[other].paused >
            level->scores[at] + bonus * places[at].paused)
            at = other;
    for (const syl_level *taken = level; taken > matcher->levels; taken--) {
        int end = came_from(places, taken, at);
        steps[taken->node->depth - 1] =
            describe_step(matcher, at, end, taken[-1].scores[end] - taken->scores[at], taken->node->syllable);
        at = end;
    }
}

static syl_match best_match(const syl_matcher *matcher, const syl_level *level) {
    const sylspot_list *list = matcher->list;
    syl_step *steps = matcher->steps;
    syl_matcher_steps(matcher, level, steps);
    const syl_node *node = level->node;
    syl_match match = syl_weigh(list, list->entries + node->entry, matcher->places, steps, node->depth);
    if (match.score >= match.threshold)
        match.unheard = (int8_t)syl_find_unheard(list, node->entry, matcher->places, steps, node->depth);
    return match;
}

void syl_matcher_search(syl_matcher *matcher, const syl_boundaries *boundaries,
                        const syl_lattice *lattice, int32_t bar, syl_match_fn report, void *user) {
    const sylspot_list *list = matcher->list;
    const int place_count = find_places(matcher, boundaries, lattice);
    if (bar < INT16_MIN) bar = INT16_MIN; /* nothing is pruned by then, and the slack must fit 32 bits */
    const int64_t shortfall = bar < list->tuning.loosen_below ? list->tuning.loosen_below - bar : 0;
    const int32_t slack = (int32_t)(shortfall * shortfall / EVEN_SHORTFALL);
    const float spare_misses = (float)slack / BEAM_PER_MISS;
    const int counts_misses = lattice->standings && !allows_any_misses(list, spare_misses);
    matcher->levels->scores[0] = 0;
    if (counts_misses) matcher->levels->misses[0] = (syl_misses){0, 0};
    for (uint32_t index = 0; index < list->node_count;) {
        const syl_node *node = list->nodes + index;
        syl_level *level = matcher->levels + node->depth;
        const int32_t least = -list->tuning.beam - slack - node->credit;
        if (!may_reach(matcher, level - 1, node, least)) {
            index = node->next;
            continue;
        }
        level->tone_row = lattice->tone_rows[node->tones];
        extend(matcher->places, place_count, level, node);
        matcher->nodes_searched += (uint64_t)(level->last - level->first + 1);
        prune_by_score(level, least);
        if (counts_misses && level->first <= level->last) prune_by_misses(matcher, level, spare_misses);
        if (level->first > level->last) {
            index = node->next;
            continue;
        }
        if (node->entry >= 0) {
            syl_match match = best_match(matcher, level);
            report(&match, user);
        }
        index++;
    }
}
