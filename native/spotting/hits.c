#include "hits.h"

#include <string.h>

/* A hit waits for a better match of the same speech. A clean one waits little, for the sake of
 * latency. If its last syllable fits badly, the true one may be yet to come. */
enum { LEAST_WAIT_FRAMES = 2, MOST_WAIT_FRAMES = 20 };
enum { CLEAN_LOSS = 6 * SYL_NAT, LOSS_PER_WAIT_FRAME = SYL_NAT / 2 };
/* A part of a longer keyword waits for the rest, said slowly and after a pause. */
enum { FRAMES_PER_SYLLABLE = 10 };
/* With this many readings for each rank, enough of them survive the usual pruning. */
enum { READINGS_PER_RANK = 200 };

static int64_t lesser(int64_t a, int64_t b) { return a < b ? a : b; }

static void start_search(syl_hits *hits) {
    hits->leader.keyword = -1;
    for (int i = 0; i <= SYL_MAX_SYLLABLES; i++) hits->likeliest[i] = INT32_MIN;
}

void syl_hits_place(syl_hits *hits, syl_arena *arena, const sylspot_list *list) {
    memset(hits, 0, sizeof *hits);
    hits->max_pause_frames = list->tuning.max_pause_frames;
    hits->held = syl_take(arena, SYL_HELD, sizeof(syl_held));
}

void syl_hits_reset(syl_hits *hits) {
    hits->sample_count = 0;
    hits->held_count = 0;
    start_search(hits);
}

static sylspot_hit as_hit(const syl_hits *hits, const syl_match *match) {
    return (sylspot_hit){lesser(match->start_frame * SYL_FRAME, hits->sample_count),
                         lesser(match->end_frame * SYL_FRAME, hits->sample_count),
                         (uint32_t)match->keyword, (float)match->score / SYL_NAT};
}

int32_t syl_hits_bar(const syl_hits *hits, const sylspot_list *list) {
    if (!hits->ranked) return list->lowest_threshold;
    if (*hits->rank_count < hits->rank_capacity) return SYL_IMPOSSIBLE;
    if (list->entry_count / READINGS_PER_RANK >= hits->rank_capacity) return list->tuning.rank_bar;
    return (int32_t)(hits->ranked[hits->rank_capacity - 1].score * SYL_NAT);
}

/* Ties go to the earlier keyword, so that the order of the search cannot matter. */
static int outranks(const sylspot_hit *a, const sylspot_hit *b) {
    if (a->score != b->score) return a->score > b->score;
    if (a->keyword != b->keyword) return a->keyword < b->keyword;
    return a->end_sample == b->end_sample && a->start_sample < b->start_sample;
}

static void rank(syl_hits *hits, const sylspot_hit *hit) {
    sylspot_hit *ranked = hits->ranked;
    size_t count = *hits->rank_count, at = 0;
    if (count == hits->rank_capacity && !outranks(hit, ranked + count - 1)) return;
    while (at < count && ranked[at].keyword != hit->keyword) at++;
    if (at < count && !outranks(hit, ranked + at)) return;
    if (at == hits->rank_capacity)
        at--;
    else if (at == count)
        ++*hits->rank_count;
    for (; at > 0 && outranks(hit, ranked + at - 1); at--) ranked[at] = ranked[at - 1];
    ranked[at] = *hit;
}

/* A score says how surely a match is no chance speech. Between two keywords, the one that
 * explains the sound better wins, however common it is. */
static int likelier(const syl_match *a, const syl_match *b) {
    if (a->likelihood != b->likelihood) return a->likelihood > b->likelihood;
    if (a->keyword != b->keyword) return a->keyword < b->keyword;
    return a->score != b->score ? a->score > b->score : a->start_frame < b->start_frame;
}

void syl_hits_offer(const syl_match *match, void *user) {
    syl_hits *hits = user;
    sylspot_hit hit = as_hit(hits, match);
    if (hits->ranked) {
        rank(hits, &hit);
        return;
    }
    int32_t *likeliest = hits->likeliest + match->syllables;
    if (match->likelihood > *likeliest) *likeliest = match->likelihood;
    if (match->score >= match->threshold && match->unheard == SYL_ALL_HEARD &&
        hit.start_sample < hit.end_sample &&
        (hits->leader.keyword < 0 || likelier(match, &hits->leader)))
        hits->leader = *match;
}

/* Neighbours may share a blurred edge. Rivals share over half of the shorter one. */
static int same_speech(const syl_match *earlier, const syl_match *later) {
    int64_t start = earlier->start_frame > later->start_frame ? earlier->start_frame : later->start_frame;
    int64_t shorter =
        lesser(earlier->end_frame - earlier->start_frame, later->end_frame - later->start_frame);
    return 2 * (earlier->end_frame - start) > shorter;
}

static void forget(syl_hits *hits, int index) {
    syl_held *held = hits->held + index;
    memmove(held, held + 1, (size_t)(--hits->held_count - index) * sizeof *held);
}

static int beats(const syl_match *held, const syl_match *match) {
    if (held->keyword == match->keyword) return held->score > match->score;
    return held->likelihood > match->likelihood;
}

static int64_t wait_frames(const syl_hits *hits, const syl_match *match) {
    int32_t excess = match->last_loss > CLEAN_LOSS ? match->last_loss - CLEAN_LOSS : 0;
    int64_t wait = lesser(LEAST_WAIT_FRAMES + excess / LOSS_PER_WAIT_FRAME, MOST_WAIT_FRAMES);
    if (match->unfinished) wait += hits->max_pause_frames + match->unfinished * FRAMES_PER_SYLLABLE;
    return wait;
}

void syl_hits_settle(syl_hits *hits) {
    syl_match match = hits->leader;
    /* A near keyword that fits better silences it, even from under its own threshold. */
    int silenced = match.keyword >= 0 && match.likelihood < hits->likeliest[match.syllables];
    start_search(hits);
    if (match.keyword < 0) return;
    for (const syl_held *held = hits->held; held < hits->held + hits->held_count; held++) {
        int repeats = held->reported && held->match.keyword == match.keyword;
        if ((repeats || beats(&held->match, &match)) && same_speech(&held->match, &match)) return;
    }
    for (int i = hits->held_count - 1; i >= 0; i--)
        if (!hits->held[i].reported && same_speech(&hits->held[i].match, &match) &&
            (!silenced || hits->held[i].match.keyword == match.keyword))
            forget(hits, i);
    if (silenced) return;
    if (hits->held_count == SYL_HELD) forget(hits, 0); /* long since reported: see release */
    hits->held[hits->held_count++] = (syl_held){match, match.end_frame + wait_frames(hits, &match), 0};
}

void syl_hits_release(syl_hits *hits, int64_t frame, sylspot_hit_fn on_hit, void *user) {
    for (int i = 0; i < hits->held_count; i++) {
        syl_held *held = hits->held + i;
        int needs_room = i == 0 && hits->held_count == SYL_HELD;
        if (held->reported) continue;
        if (held->due_frame > frame && !needs_room) return; /* hits come out in order */
        sylspot_hit hit = as_hit(hits, &held->match);
        held->reported = 1;
        on_hit(&hit, user);
    }
}
