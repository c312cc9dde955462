#include "beam.h"

#include <float.h>
#include <string.h>

enum { PATHS_PER_KEPT = 8, BINS = 128 };

void syl_beam_place(syl_beam *beam, syl_arena *arena, const syl_language_model *lm,
                    const syl_beam_tuning *tuning) {
    beam->lm = lm;
    beam->tuning = tuning;
    beam->capacity = 1024;
    while (beam->capacity < (uint32_t)tuning->max_paths * PATHS_PER_KEPT) beam->capacity *= 2;
    beam->paths = syl_take(arena, beam->capacity, sizeof(syl_path));
    beam->next = syl_take(arena, beam->capacity, sizeof(syl_path));
    beam->endings = syl_take(arena, beam->capacity, sizeof(syl_ending));
    beam->slots = syl_take(arena, 2 * beam->capacity, sizeof(uint32_t));
    beam->order = syl_take(arena, beam->capacity, sizeof(uint32_t));
    beam->arcs = syl_take(arena, SYL_MAX_ARCS, sizeof(syl_arc));
}

void syl_beam_reset(syl_beam *beam) {
    beam->arcs[0] = (syl_arc){0, SYL_START_TOKEN, 0, 0, syl_first_context(beam->lm)};
    beam->paths[0] = (syl_path){0, 0, beam->arcs->context.id, 0, 0, 0, 1};
    beam->arc_count = beam->path_count = 1;
}

static float weighed(const syl_beam *beam, int cost) {
    return beam->tuning->lm_weight / SYL_COST_STEPS * (float)cost;
}

static int within_beam(syl_beam *beam, float score) {
    if (score - beam->tuning->beam > beam->bar) beam->bar = score - beam->tuning->beam;
    return score >= beam->bar;
}

/* Of two paths with the same future, the better stays. */
static void offer(syl_beam *beam, syl_path path) {
    if (!within_beam(beam, path.score)) return;
    uint32_t at = (path.context_id * 0x9e3779b1u + (2 * path.branch + path.in_blank) * 0x85ebca6bu) >> 10;
    for (; beam->slots[at &= 2 * beam->capacity - 1]; at++) {
        syl_path *other = beam->next + beam->slots[at] - 1;
        if (other->branch != path.branch || other->context_id != path.context_id ||
            other->in_blank != path.in_blank)
            continue;
        if (path.score > other->score) *other = path;
        return;
    }
    if (beam->next_count + (path.branch ? SYL_ARCS_PER_FRAME : 0) >= beam->capacity) return;
    beam->next[beam->next_count] = path;
    beam->slots[at] = ++beam->next_count;
}

static void end_token(syl_beam *beam, const syl_path *path, uint32_t token, float score) {
    if (beam->ending_count == beam->capacity) return;
    syl_ending *ending = beam->endings + beam->ending_count;
    int cost = syl_token_cost(beam->lm, &beam->arcs[path->arc].context, token, &ending->arc.context);
    ending->arc.score = score + weighed(beam, beam->lm->branches[path->branch].least_cost - cost);
    ending->arc.token = token;
    ending->arc.before = path->arc;
    ending->branch = path->branch;
    beam->ending_count += (uint32_t)within_beam(beam, ending->arc.score);
}

/* A path pays for the cheapest token below it as it goes, and settles when a token ends. */
static void advance(syl_beam *beam, const syl_path *path, const syl_sounds *sounds) {
    const syl_branch *branches = beam->lm->branches, *from = branches + path->branch;
    syl_path next = *path;
    next.score += sounds->units[path->unit] + sounds->tones[path->tones];
    if (!path->in_blank) offer(beam, next);
    next.score = path->score + sounds->blanks[path->branch || !path->in_blank ? path->unit : 0];
    next.in_blank = 1;
    offer(beam, next);
    const float paid = path->score + weighed(beam, from->least_cost);
    for (const syl_branch *to = branches + from->first_child; to < branches + from[1].first_child; to++) {
        float score = paid + sounds->units[to->unit] + sounds->tones[to->tones] - weighed(beam, to->least_cost);
        /* Two tokens may share one long sound, as "some music" does. */
        const int is_shared = to->unit == path->unit && !path->in_blank;
        if (is_shared) score -= beam->tuning->sharing_loss;
        if (score < beam->bar || (is_shared && path->branch)) continue;
        next = (syl_path){score, path->arc, path->context_id, (uint32_t)(to - branches), to->unit, to->tones, 0};
        if (to->first_child < to[1].first_child) offer(beam, next);
        for (uint32_t word = to->first_word; word < to[1].first_word; word++)
            end_token(beam, &next, beam->lm->words[word] >> 8,
                      score + beam->tuning->token_bonus - weighed(beam, beam->lm->words[word] & 255));
    }
}

/* Lists the items within the beam in `order`, best first, and returns how many of them to keep.
 * Each item starts with its score. Sorting into bins is near enough. */
static uint32_t keep_best(const syl_beam *beam, const void *items, uint32_t count, size_t size,
                          uint32_t most) {
    const float scale = BINS / beam->tuning->beam, best = beam->bar + beam->tuning->beam;
    uint32_t starts[BINS + 2] = {0};
    for (int placing = 0; placing < 2; placing++) {
        for (uint32_t i = 0; i < count; i++) {
            float loss = (best - *(const float *)((const char *)items + i * size)) * scale;
            if (!(loss < BINS)) continue;
            int bin = loss > 0 ? (int)loss : 0;
            if (placing)
                beam->order[starts[bin]++] = i;
            else
                starts[bin + 1]++;
        }
        for (int bin = 0; bin <= BINS && !placing; bin++) starts[bin + 1] += starts[bin];
    }
    return starts[BINS + 1] < most ? starts[BINS + 1] : most;
}

/* Returns the arc that leads its chain, from among those since `first`. */
static uint32_t add_arc(syl_beam *beam, uint32_t first, const syl_arc *arc) {
    uint32_t leader = first, added = beam->arc_count++;
    syl_arc *arcs = beam->arcs;
    while (leader < added && arcs[leader].context.id != arc->context.id) leader++;
    arcs[added] = *arc;
    arcs[added].rival = leader < added ? arcs[leader].rival : 0;
    if (leader == added) return leader;
    if (arc->score > arcs[leader].score) {
        arcs[added] = arcs[leader];
        arcs[leader] = *arc;
    }
    arcs[leader].rival = added;
    return leader;
}

void syl_beam_push(syl_beam *beam, const syl_sounds *sounds) {
    const uint32_t first = beam->arc_count;
    const uint32_t *order = beam->order;
    memset(beam->slots, 0, 2 * beam->capacity * sizeof *beam->slots);
    beam->bar = -FLT_MAX;
    beam->next_count = beam->ending_count = 0;
    for (uint32_t i = 0; i < beam->path_count; i++) advance(beam, beam->paths + i, sounds);
    uint32_t count = keep_best(beam, beam->endings, beam->ending_count, sizeof(syl_ending), SYL_ARCS_PER_FRAME);
    for (uint32_t i = 0; i < count; i++) {
        const syl_ending *ending = beam->endings + order[i];
        const syl_branch *last = beam->lm->branches + ending->branch;
        offer(beam, (syl_path){ending->arc.score, add_arc(beam, first, &ending->arc), ending->arc.context.id,
                               0, last->unit, last->tones, 0});
    }
    beam->path_count = keep_best(beam, beam->next, beam->next_count, sizeof(syl_path),
                                 (uint32_t)beam->tuning->max_paths);
    for (uint32_t i = 0; i < beam->path_count; i++) beam->paths[i] = beam->next[order[i]];
}

uint32_t syl_beam_finish(syl_beam *beam) {
    const uint32_t first = beam->arc_count;
    const uint32_t *order = beam->order;
    beam->bar = -FLT_MAX;
    beam->ending_count = 0;
    /* If the audio breaks off inside a token, that token is left out. */
    for (int inside = 0; inside < 2 && !beam->ending_count; inside++)
        for (const syl_path *path = beam->paths; path < beam->paths + beam->path_count; path++)
            if (inside || !path->branch) end_token(beam, path, SYL_END_TOKEN, path->score);
    uint32_t count = keep_best(beam, beam->endings, beam->ending_count, sizeof(syl_ending), SYL_ARCS_PER_FRAME);
    for (uint32_t i = 0; i < count; i++) {
        beam->endings[order[i]].arc.context.id = 0;
        add_arc(beam, first, &beam->endings[order[i]].arc);
    }
    return count ? first : 0;
}
