#include "losses.h"

syl_softmax syl_find_softmax(const float *logits, int count, float *probabilities) {
    const float best = syl_highest(logits, count);
    float mean_loss = 0;
    for (int i = 0; i < count; i++) probabilities[i] = syl_exp(syl_min(logits[i] - best, 0));
    const float total = syl_sum(probabilities, count), inverse = 1 / total, unsure = syl_log(total);
    for (int i = 0; i < count; i++) probabilities[i] *= inverse;
    for (int i = 0; i < count; i++) mean_loss += probabilities[i] * syl_loss(logits[i], best);
    return (syl_softmax){best, unsure, unsure + mean_loss};
}

void syl_find_tone_losses(const float *logits, float *losses) {
    const float best = syl_highest(logits, SYL_TONES);
    for (int tone = 0; tone < SYL_TONES; tone++) losses[tone] = syl_max(syl_loss(logits[tone], best), 0);
}
