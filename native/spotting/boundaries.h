/* Phase 1: possible syllable boundaries, from energy dips, zero crossings, pauses and onsets. */
#ifndef SYLSPOT_BOUNDARIES_H
#define SYLSPOT_BOUNDARIES_H

#include "../network/model.h"
#include "background.h"

enum {
    SYL_PAUSE_FRAMES = SYL_MIN_LOOKAHEAD, /* of quiet that end a phrase; the lookahead pays for the wait */
    SYL_LEAD_FRAMES = 5, /* the longest that a consonant runs before the network reports it */
    SYL_CONTOUR_FRAMES = 64
};

typedef enum { SYL_SOFT, SYL_HARD, SYL_PHRASE } syl_boundary_type;

/* A pause is one boundary: syllables end at `frame`, and start at `resume_frame`. */
typedef struct {
    int64_t frame, resume_frame;
    syl_boundary_type type;
    float dip_db;
    int lengthened; /* the syllable before it was drawn out, as at the end of a phrase */
    float before_db, after_db; /* the loudest sound before `resume_frame`, and after `frame` */
    float speech_before, speech_after; /* the probability of a unit, in the frames just there */
} syl_boundary;

typedef struct {
    const syl_tuning *tuning;
    float *energy_db, *crossings; /* of each hop and each frame, for the latest SYL_CONTOUR_FRAMES */
    syl_boundary *ring;
    int capacity;
    int64_t newest; /* the number of the latest boundary; number 0 opens the stream */
    int64_t last_speech_frame;
    float recent_speech; /* a running mean of that cue */
    int in_pause;
} syl_boundaries;

void syl_boundaries_place(syl_boundaries *boundaries, syl_arena *arena, const sylspot_list *list);
void syl_boundaries_reset(syl_boundaries *boundaries);

/* The contours must run SYL_PAUSE_FRAMES ahead of the frame that is judged. */
void syl_boundaries_hear(syl_boundaries *boundaries, int64_t frame, const syl_features *features);

/* Each returns 1 if it put a new boundary before `frame`. */
int syl_boundaries_judge(syl_boundaries *boundaries, int64_t frame, syl_cues cues);
int syl_boundaries_end_phrase(syl_boundaries *boundaries, int64_t frame);

/* The boundary `back` places before the newest, or NULL if the ring does not hold it. */
syl_boundary *syl_boundary_at(const syl_boundaries *boundaries, int back);

#endif
