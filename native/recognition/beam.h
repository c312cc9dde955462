/* A beam search through the tree of readings, a frame at a time. Finished tokens form a lattice. */
#ifndef SYLSPOT_BEAM_H
#define SYLSPOT_BEAM_H

#include "../base/arena.h"
#include "language_model.h"
#include "sounds.h"

enum {
    SYL_ARCS_PER_FRAME = 96,
    SYL_MAX_ARCS = 144000 /* a minute of such frames */
};

/* A token that ended. Those that end in one frame with one context are rivals, of which the best
 * leads a chain, and stands for them all in the search. Arc 0 is the start. */
typedef struct {
    float score;
    uint32_t token, before, rival; /* rival 0 is none */
    syl_context context;
} syl_arc;

typedef struct {
    float score;
    uint32_t arc, context_id, branch; /* branch 0, the root, is between two tokens */
    uint8_t unit, tones, in_blank;
} syl_path;

typedef struct {
    syl_arc arc;
    uint32_t branch;
} syl_ending;

typedef struct {
    const syl_language_model *lm;
    const syl_beam_tuning *tuning;
    syl_path *paths, *next;
    syl_ending *endings;
    syl_arc *arcs;
    uint32_t *slots; /* a hash table of `next`, counted from 1 */
    uint32_t *order; /* of `next` or `endings`, by score */
    uint32_t path_count, next_count, ending_count, arc_count, capacity;
    float bar; /* the least score that the next frame keeps */
} syl_beam;

void syl_beam_place(syl_beam *beam, syl_arena *arena, const syl_language_model *lm,
                    const syl_beam_tuning *tuning);
void syl_beam_reset(syl_beam *beam);

/* There must be room for SYL_ARCS_PER_FRAME more arcs. */
void syl_beam_push(syl_beam *beam, const syl_sounds *sounds);

/* Ends every path, and returns the arc that leads the chain of those ends. Takes the same room. */
uint32_t syl_beam_finish(syl_beam *beam);

#endif
