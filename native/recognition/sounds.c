#include "sounds.h"

static int likeliest(const float *logits, int count) {
    int best = 0;
    for (int i = 1; i < count; i++)
        if (logits[i] > logits[best]) best = i;
    return best;
}

static float log_total(const float *logits, syl_head head) {
    float probabilities[SYL_MAX_UNITS];
    const syl_softmax softmax = syl_find_softmax(logits + head.blank, head.count, probabilities);
    return softmax.best + softmax.unsure;
}

void syl_score_sounds(const syl_beam_tuning *tuning, const float *logits, syl_sounds *out) {
    const float *spoken = logits + tuning->heads->blank, total = log_total(logits, tuning->heads[0]);
    out->likeliest = likeliest(spoken, tuning->heads->count);
    out->silence = spoken[0] - total;
    for (int at = 0; at < tuning->head_count; at++) {
        const syl_head head = tuning->heads[at];
        const float background = log_total(logits, head) + spoken[out->likeliest] - total;
        const float blank = -syl_loss(logits[head.blank], background) - (out->likeliest ? tuning->blank_loss : 0);
        for (int unit = 0; unit < tuning->unit_count; unit++) {
            if (tuning->units[unit].head != at) continue;
            out->units[unit] = -syl_loss(logits[tuning->units[unit].output], background);
            out->blanks[unit] = blank;
        }
    }
    float losses[SYL_TONES];
    syl_find_tone_losses(logits + tuning->first_tone, losses);
    out->tones[0] = 0;
    for (int set = 1; set < SYL_TONE_SETS; set++) {
        float least = SYL_MOST_NATS;
        for (int tone = 0; tone < SYL_TONES; tone++)
            if (set >> tone & 1) least = syl_min(losses[tone], least);
        out->tones[set] = -tuning->tone_weight * least;
    }
}
