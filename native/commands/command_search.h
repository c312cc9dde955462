/* A beam search through a grammar, a frame at a time, from the start of one utterance. */
#ifndef SYLSPOT_COMMAND_SEARCH_H
#define SYLSPOT_COMMAND_SEARCH_H

#include "command_frames.h"

enum { SYL_NO_RIVAL = 32767 };

/* Why a hypothesis would give no command, even if it won. */
enum { SYL_HAS_RIVAL = 1, SYL_IS_NEGATED = 2, SYL_NEEDS_CONJUNCTION = 4 };

/* What a frame is to a hypothesis that has said nothing yet. */
typedef enum {
    SYL_COUNTS,
    SYL_MAY_PASS, /* it need not be explained */
    SYL_USED      /* nor that, since it is a keyword's, and a phone that starts in it costs more */
} syl_frame_use;

/* A traceback record: what a hypothesis had come to, just before it started a part or ended a
 * wording. Record 0 is the start. */
typedef struct {
    int32_t loss, entropy; /* the loss is that of the sound alone */
    uint32_t arc;
    int32_t wording; /* that it ended, or -1 */
    uint16_t before, frame, capped;
    uint8_t phones, role;
} syl_record;

/* One way to explain the frames so far. */
typedef struct {
    int32_t loss;
    uint32_t arc, node;         /* node 0 is the end of the arc */
    uint32_t after_aside;       /* in an aside, the node to go back to, plus 1; or else 0 */
    uint32_t meaning, spelling; /* hashes of its slots, and of its text */
    uint32_t sounds;            /* and of its phones */
    int32_t wording;            /* that it ended in this frame, or -1 */
    int16_t lead;               /* over the best hypothesis with other slots that merged into it */
    uint16_t record;
    uint16_t capped; /* its loss with a cap on each frame's, modulo 65,536 */
    uint16_t prior;  /* what it lost for being unlikely, and not for its sound */
    uint8_t faults, asides, earlier_commands;
    uint8_t phone, tones, in_blank;
    uint8_t role;   /* of a node that it entered in this frame, or SYL_CONTINUES */
    uint8_t phones; /* how many it has said, modulo 256 */
} syl_hypothesis;

typedef struct {
    const sylspot_grammar *grammar;
    syl_hypothesis *hypotheses, *next; /* `hypotheses` are about in order, and the first is the best */
    syl_record *records;
    uint16_t *slots; /* a hash table of `next`, counted from 1; also the new places of records */
    uint32_t hypothesis_count, next_count, record_count, capacity, record_capacity;
    int32_t least, beam, passing_loss, sharing_loss, entropy;
    int32_t priors[SYL_WORDING_KINDS], prefix_prior, entry_prior;
    uint16_t frame;
    uint8_t tone_losses[SYL_TONE_SETS];
} syl_command_search;

void syl_command_search_place(syl_command_search *search, syl_arena *arena, const sylspot_grammar *grammar);
void syl_command_search_reset(syl_command_search *search, uint8_t faults);

void syl_command_search_push(syl_command_search *search, const uint8_t *losses,
                             const syl_frame_notes *notes, syl_frame_use use);

/* Gives the best hypothesis that is a whole command, with its lead over every other command.
 * Returns 0 if there is none. */
int syl_command_search_best(const syl_command_search *search, syl_hypothesis *best);

/* Whether more words could change what `best` means. */
int syl_command_may_go_on(const syl_command_search *search, const syl_hypothesis *best);

/* Whether a negation, with no command yet, explains the sound within that loss. */
int syl_is_negation(const syl_command_search *search, int32_t most_loss);

#endif
