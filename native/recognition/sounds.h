/* One frame's scores for the units of a language model, against the background: the likeliest
 * output of the language that is spoken. */
#ifndef SYLSPOT_SOUNDS_H
#define SYLSPOT_SOUNDS_H

#include "../network/losses.h"

enum { SYL_MAX_UNITS = 256 }; /* of a language model, and of a head */

/* sylspot/_recognition/tuning.py gives the values, and what each of them trades. */
typedef struct {
    float lm_weight, token_bonus, blank_loss, sharing_loss, tone_weight, beam;
    float sharpness, unheard_loss, unheard_loss_per_unit;
    int32_t max_paths, end_frames;
    uint16_t first_tone, head_count, unit_count;
    const syl_head *heads; /* the first is the language that is spoken */
    const syl_phone *units;
} syl_beam_tuning;

typedef struct {
    float units[SYL_MAX_UNITS], blanks[SYL_MAX_UNITS]; /* a unit is followed by the blank of its own language */
    float tones[SYL_TONE_SETS];
    float silence; /* the log probability of the spoken language's blank */
    int likeliest; /* of its outputs; 0 is the blank */
} syl_sounds;

void syl_score_sounds(const syl_beam_tuning *tuning, const float *logits, syl_sounds *out);

#endif
