#include "recognizer.h"

#define SURE_SILENCE (-0.02f) /* an utterance ends only at such a frame, so that no soft start is cut */

enum {
    LONG_UNIT_COUNT = 300, /* past this, any short pause ends an utterance, before memory does */
    SHORT_PAUSE_FRAMES = 8
};

static void place(syl_recognizer *recognizer, syl_arena *arena, const sylspot_model *model,
                  const syl_language_model *lm, const syl_beam_tuning *tuning) {
    syl_take(arena, 1, sizeof *recognizer);
    syl_hearing_place(&recognizer->hearing, arena, model);
    syl_beam_place(&recognizer->beam, arena, lm, tuning);
    recognizer->n_best = syl_take(arena, 1, sizeof(syl_n_best));
}

static void start_utterance(syl_recognizer *recognizer) {
    syl_beam_reset(&recognizer->beam);
    recognizer->unit_count = recognizer->quiet_frames = recognizer->last_output = 0;
}

static void start_stream(syl_recognizer *recognizer) {
    syl_hearing_reset(&recognizer->hearing);
    recognizer->frames_to_skip = (int)recognizer->hearing.network.model.lookahead;
    start_utterance(recognizer);
}

size_t syl_recognizer_size(const sylspot_model *model, const syl_beam_tuning *tuning) {
    syl_recognizer scratch;
    syl_arena counter = {NULL, 0};
    place(&scratch, &counter, model, NULL, tuning);
    return counter.used;
}

syl_recognizer *syl_recognizer_init(void *memory, const sylspot_model *model,
                                    const syl_language_model *lm, const syl_beam_tuning *tuning) {
    syl_recognizer *recognizer = memory;
    syl_arena arena = {memory, 0};
    place(recognizer, &arena, model, lm, tuning);
    start_stream(recognizer);
    return recognizer;
}

static void end_utterance(syl_recognizer *recognizer, syl_utterance_fn on_utterance, void *user) {
    if (recognizer->unit_count) {
        syl_n_best *n_best = recognizer->n_best;
        syl_find_n_best(n_best, &recognizer->beam, syl_beam_finish(&recognizer->beam), recognizer->unit_count);
        if (n_best->texts->start < SYL_MAX_TEXT_BYTES) on_utterance(n_best, user);
    }
    start_utterance(recognizer);
}

static int speech_has_ended(const syl_recognizer *recognizer, const syl_sounds *sounds) {
    int wait = recognizer->unit_count > LONG_UNIT_COUNT ? SHORT_PAUSE_FRAMES : recognizer->beam.tuning->end_frames;
    return (recognizer->quiet_frames >= wait && sounds->silence > SURE_SILENCE) ||
           recognizer->quiet_frames >= 2 * wait || recognizer->unit_count > 2 * LONG_UNIT_COUNT ||
           recognizer->beam.arc_count + 2 * SYL_ARCS_PER_FRAME > SYL_MAX_ARCS;
}

static void hear(syl_recognizer *recognizer, const float *logits, syl_utterance_fn on_utterance, void *user) {
    syl_sounds sounds;
    syl_score_sounds(recognizer->beam.tuning, logits, &sounds);
    syl_beam_push(&recognizer->beam, &sounds);
    recognizer->unit_count += sounds.likeliest && sounds.likeliest != recognizer->last_output;
    recognizer->quiet_frames = sounds.likeliest ? 0 : recognizer->quiet_frames + 1;
    recognizer->last_output = sounds.likeliest;
    if (speech_has_ended(recognizer, &sounds)) end_utterance(recognizer, on_utterance, user);
}

void syl_recognizer_feed(syl_recognizer *recognizer, const int16_t *samples, size_t count,
                         syl_utterance_fn on_utterance, void *user) {
    syl_network *network = &recognizer->hearing.network;
    while (count) {
        int frames = syl_hearing_take(&recognizer->hearing, &samples, &count);
        const float *logits = network->logits;
        for (; frames--; logits += network->model.outputs) {
            if (recognizer->frames_to_skip)
                recognizer->frames_to_skip--;
            else
                hear(recognizer, logits, on_utterance, user);
        }
    }
}

void syl_recognizer_flush(syl_recognizer *recognizer, syl_utterance_fn on_utterance, void *user) {
    size_t frames = recognizer->hearing.network.model.lookahead + SYL_FLUSH_FRAMES;
    syl_recognizer_feed(recognizer, NULL, frames * SYL_FRAME, on_utterance, user);
    end_utterance(recognizer, on_utterance, user);
    start_stream(recognizer);
}
