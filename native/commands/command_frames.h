/* The latest frames, as what each phone of a grammar loses against the likeliest output. A hit
 * comes some time after its keyword, and the search for the command starts from back there. */
#ifndef SYLSPOT_COMMAND_FRAMES_H
#define SYLSPOT_COMMAND_FRAMES_H

#include "../base/arena.h"
#include "../frontend/frontend.h"
#include "command_grammar.h"

enum { SYL_COMMAND_FRAMES = 128, SYL_ENTROPY_STEPS = 32 };

typedef struct {
    uint8_t tones[SYL_TONES];
    uint8_t entropy; /* the network's */
    int8_t energy_db;
    uint8_t is_beep;
} syl_frame_notes;

typedef struct {
    const sylspot_grammar *grammar;
    uint8_t *losses;      /* [frame][phone] */
    float *probabilities; /* scratch, for the spoken language */
    syl_frame_notes notes[SYL_COMMAND_FRAMES];
} syl_command_frames;

void syl_command_frames_place(syl_command_frames *frames, syl_arena *arena, const sylspot_grammar *grammar);

/* The features of a frame are known some frames before its logits. */
void syl_command_frames_note(syl_command_frames *frames, int64_t frame, const syl_features *features);
void syl_command_frames_push(syl_command_frames *frames, int64_t frame, const float *logits);

const uint8_t *syl_losses_at(const syl_command_frames *frames, int64_t frame);
syl_frame_notes *syl_notes_at(syl_command_frames *frames, int64_t frame);

#endif
