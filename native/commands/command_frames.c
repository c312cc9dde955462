#include "command_frames.h"

enum { LOWEST_BEEP_BAND = 9 }; /* about 400 Hz; a hum or a closed vowel is as pure, and lower */
#define BEEP_CONTRAST 0.9f     /* about 15 dB, by which its band stands over all but the nearest */

void syl_command_frames_place(syl_command_frames *frames, syl_arena *arena, const sylspot_grammar *grammar) {
    frames->grammar = grammar;
    frames->losses = syl_take(arena, SYL_COMMAND_FRAMES, grammar->phone_count);
    frames->probabilities = syl_take(arena, grammar->heads->count, sizeof(float));
}

const uint8_t *syl_losses_at(const syl_command_frames *frames, int64_t frame) {
    return frames->losses + frame % SYL_COMMAND_FRAMES * frames->grammar->phone_count;
}

syl_frame_notes *syl_notes_at(syl_command_frames *frames, int64_t frame) {
    return frames->notes + frame % SYL_COMMAND_FRAMES;
}

static uint8_t in_steps(float value, float most, int steps) {
    return (uint8_t)syl_min(syl_max(syl_min(value, most), 0) * (float)steps + 0.5f, UINT8_MAX);
}

/* One pure pitch, held for the whole frame. */
static int is_beep(const syl_features *features) {
    int peak = 0;
    for (int band = 1; band < SYL_BANDS; band++)
        if (features->bands[0][band] > features->bands[0][peak]) peak = band;
    if (peak < LOWEST_BEEP_BAND) return 0;
    for (int hop = 0; hop < SYL_HOPS; hop++)
        for (int band = 0; band < SYL_BANDS; band++) {
            const int is_near = band >= peak - 1 && band <= peak + 1;
            if (!is_near && features->bands[hop][band] > features->bands[hop][peak] - BEEP_CONTRAST) return 0;
        }
    return 1;
}

void syl_command_frames_note(syl_command_frames *frames, int64_t frame, const syl_features *features) {
    syl_frame_notes *notes = syl_notes_at(frames, frame);
    notes->energy_db = (int8_t)syl_min(syl_max(syl_highest(features->energy_db, SYL_HOPS), INT8_MIN), INT8_MAX);
    notes->is_beep = (uint8_t)is_beep(features);
}

void syl_command_frames_push(syl_command_frames *frames, int64_t frame, const float *logits) {
    const sylspot_grammar *grammar = frames->grammar;
    const syl_command_tuning *tuning = &grammar->tuning;
    uint8_t *losses = frames->losses + frame % SYL_COMMAND_FRAMES * grammar->phone_count;
    syl_frame_notes *notes = syl_notes_at(frames, frame);
    const syl_head *heads = grammar->heads;
    const syl_softmax spoken = syl_find_softmax(logits + heads->blank, heads->count, frames->probabilities);
    notes->entropy = in_steps(spoken.entropy, 8, SYL_ENTROPY_STEPS);
    for (uint32_t head = 0; head < grammar->head_count; head++) {
        const float best = syl_highest(logits + heads[head].blank, heads[head].count);
        for (uint32_t i = 0; i < grammar->phone_count; i++) {
            const syl_phone phone = grammar->phones[i];
            if (phone.head != head) continue;
            losses[i] = in_steps(syl_loss(logits[phone.output], best), tuning->most_loss, SYL_LOSS_STEPS);
        }
    }
    float tones[SYL_TONES];
    syl_find_tone_losses(logits + grammar->first_tone, tones);
    for (int tone = 0; tone < SYL_TONES; tone++)
        notes->tones[tone] = in_steps(tuning->tone_weight * tones[tone], tuning->most_tone_loss, SYL_LOSS_STEPS);
}
