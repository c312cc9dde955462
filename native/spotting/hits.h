/* Turns the many matches of one utterance into one hit, or ranks keywords by their best match. */
#ifndef SYLSPOT_HITS_H
#define SYLSPOT_HITS_H

#include "matcher.h"

enum { SYL_HELD = 16 };

typedef struct {
    syl_match match;
    int64_t due_frame;
    int reported; /* it stays, to silence later matches of the same utterance */
} syl_held;

typedef struct {
    int max_pause_frames; /* inside a keyword */
    int64_t sample_count; /* of the stream, which no hit may outlast */
    syl_match leader;     /* among the matches that end at the newest boundary */
    int32_t likeliest[SYL_MAX_SYLLABLES + 1]; /* of those matches, by length, whatever their scores */
    syl_held *held; /* [SYL_HELD] */
    int held_count;
    sylspot_hit *ranked;
    size_t rank_capacity, *rank_count;
} syl_hits;

void syl_hits_place(syl_hits *hits, syl_arena *arena, const sylspot_list *list);
void syl_hits_reset(syl_hits *hits);

/* The least score of a match that the search must not drop. */
int32_t syl_hits_bar(const syl_hits *hits, const sylspot_list *list);

/* A syl_match_fn. Call syl_hits_settle after each search. */
void syl_hits_offer(const syl_match *match, void *hits);
void syl_hits_settle(syl_hits *hits);

/* Reports the hits that no better match has replaced by `frame`. */
void syl_hits_release(syl_hits *hits, int64_t frame, sylspot_hit_fn on_hit, void *user);

#endif
