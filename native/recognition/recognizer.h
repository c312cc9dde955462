/* Samples in, and the n best texts of each utterance out. The caller owns all memory. */
#ifndef SYLSPOT_RECOGNIZER_H
#define SYLSPOT_RECOGNIZER_H

#include "../network/hearing.h"
#include "n_best.h"

typedef struct {
    syl_hearing hearing;
    syl_beam beam;
    syl_n_best *n_best;
    int unit_count, quiet_frames, last_output; /* of the likeliest outputs in this utterance */
    int frames_to_skip;                        /* the lookahead, at the start of a stream */
} syl_recognizer;

/* Called at the end of speech, and never for silence. */
typedef void (*syl_utterance_fn)(const syl_n_best *n_best, void *user);

size_t syl_recognizer_size(const sylspot_model *model, const syl_beam_tuning *tuning);

/* `memory` is aligned to SYL_ALIGNMENT. All arguments must outlive the recognizer. */
syl_recognizer *syl_recognizer_init(void *memory, const sylspot_model *model,
                                    const syl_language_model *lm, const syl_beam_tuning *tuning);

void syl_recognizer_feed(syl_recognizer *recognizer, const int16_t *samples, size_t count,
                         syl_utterance_fn on_utterance, void *user);

/* Ends the stream. The next sample starts a new one. */
void syl_recognizer_flush(syl_recognizer *recognizer, syl_utterance_fn on_utterance, void *user);

#endif
