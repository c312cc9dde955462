#include "command_parts.h"

#include "../base/fastmath.h"

#define LEAST_SUSPECT_LOSS 2.0f /* a part that loses less was heard, whatever the weights */
#define LOSS_SCALE 4.0f         /* past which a feature grows as the log of a loss */

int syl_list_parts(const syl_command_search *search, const syl_hypothesis *hypothesis, syl_command_part *parts) {
    const syl_record *records = search->records;
    syl_record end = {.loss = hypothesis->loss - hypothesis->prior, .entropy = search->entropy,
                      .capped = hypothesis->capped, .phones = hypothesis->phones};
    int count = 1;
    for (uint16_t at = hypothesis->record; at; at = records[at].before) count += records[at].role != SYL_CONTINUES;
    const syl_record *record = records + hypothesis->record;
    for (int left = count; left; record = records + record->before) {
        if (record->role == SYL_CONTINUES) continue;
        parts[--left] = (syl_command_part){(float)(end.loss - record->loss) / SYL_LOSS_STEPS,
                                           (float)(uint16_t)(end.capped - record->capped) / SYL_LOSS_STEPS,
                                           (float)(end.entropy - record->entropy) / SYL_ENTROPY_STEPS,
                                           record->frame, (uint8_t)(end.phones - record->phones), record->role};
        end = *record;
    }
    return count;
}

static float softened(float loss) { return syl_log(1 + loss / LOSS_SCALE); }

int syl_refusal_features(const syl_command_part *parts, int count, int at, float *features) {
    const syl_command_part *part = parts + at, *neighbour = at ? part - 1 : part + 1;
    if (part->loss < LEAST_SUSPECT_LOSS) return 0;
    if (at + 1 < count && part[1].loss > neighbour->loss) neighbour = part + 1;
    features[SYL_REFUSAL_BIAS] = 1;
    features[SYL_REFUSAL_LOSS] = part->loss / LOSS_SCALE;
    features[SYL_REFUSAL_LOG_LOSS] = softened(part->loss);
    features[SYL_REFUSAL_PHONES] = part->phones;
    features[SYL_REFUSAL_ENTROPY] = syl_log(1 + part->entropy);
    features[SYL_REFUSAL_PAIR_LOSS] = softened(part->loss + neighbour->loss);
    features[SYL_REFUSAL_PAIR_PHONES] = syl_log(1 + (float)(part->phones + neighbour->phones));
    features[SYL_REFUSAL_LENGTH] = syl_log((float)count);
    features[SYL_REFUSAL_LEAD] = at == 0;
    features[SYL_REFUSAL_WEAK] = part->role == SYL_WEAK;
    features[SYL_REFUSAL_DECISIVE] = part->role == SYL_DECISIVE;
    features[SYL_REFUSAL_CAPPED] = part->capped / LOSS_SCALE;
    return 1;
}

float syl_odds_against(const syl_command_tuning *tuning, const syl_command_part *parts, int count) {
    float features[SYL_REFUSAL_FEATURES], odds = 0;
    for (int at = 0; at < count; at++) {
        if (!syl_refusal_features(parts, count, at, features)) continue;
        float log_odds = 0;
        for (int i = 0; i < SYL_REFUSAL_FEATURES; i++) log_odds += tuning->weights[i] * features[i];
        odds += log_odds < 0 ? syl_exp(log_odds) : 1;
    }
    return odds;
}
