#include "command_parts.h"

#include "fastmath.h"

#define LEAST_SUSPECT_LOSS 2.0f /* a part that loses less was heard, whatever the weights */
#define LOSS_SCALE 4.0f         /* past which a sign grows as the log of a loss */

int syl_list_parts(const syl_command_search *search, const syl_trail *trail, syl_command_part *parts) {
    const syl_mark *marks = search->marks;
    syl_mark end = {.loss = trail->loss, .entropy = search->entropy, .capped = trail->capped, .phones = trail->phones};
    int count = 1;
    for (uint16_t at = trail->mark; at; at = marks[at].before) count += marks[at].role != SYL_CONTINUES;
    const syl_mark *mark = marks + trail->mark;
    for (int left = count; left; mark = marks + mark->before) {
        if (mark->role == SYL_CONTINUES) continue;
        parts[--left] = (syl_command_part){(float)(end.loss - mark->loss) / SYL_LOSS_STEPS,
                                           (float)(uint16_t)(end.capped - mark->capped) / SYL_LOSS_STEPS,
                                           (float)(end.entropy - mark->entropy) / SYL_ENTROPY_STEPS,
                                           mark->frame, (uint8_t)(end.phones - mark->phones), mark->role};
        end = *mark;
    }
    return count;
}

static float softened(float loss) { return syl_log(1 + loss / LOSS_SCALE); }

int syl_find_signs(const syl_command_part *parts, int count, int at, float *signs) {
    const syl_command_part *part = parts + at, *neighbour = at ? part - 1 : part + 1;
    float others = 0, counted = 1;
    if (part->loss < LEAST_SUSPECT_LOSS) return 0;
    if (at + 1 < count && part[1].loss > neighbour->loss) neighbour = part + 1;
    for (int i = 0; i < count; i++) {
        if (i >= at - 1 && i <= at + 1) continue;
        others += softened(parts[i].loss);
        counted++;
    }
    signs[SYL_SIGN_BIAS] = 1;
    signs[SYL_SIGN_LOSS] = part->loss / LOSS_SCALE;
    signs[SYL_SIGN_LOG_LOSS] = softened(part->loss);
    signs[SYL_SIGN_PHONES] = part->phones;
    signs[SYL_SIGN_ENTROPY] = syl_log(1 + part->entropy);
    signs[SYL_SIGN_PAIR_LOSS] = softened(part->loss + neighbour->loss);
    signs[SYL_SIGN_PAIR_PHONES] = syl_log(1 + (float)(part->phones + neighbour->phones));
    signs[SYL_SIGN_OTHERS] = others / counted;
    signs[SYL_SIGN_LENGTH] = syl_log((float)count);
    signs[SYL_SIGN_LEAD] = at == 0;
    signs[SYL_SIGN_WEAK] = part->role == SYL_WEAK;
    signs[SYL_SIGN_DECISIVE] = part->role == SYL_DECISIVE;
    signs[SYL_SIGN_CAPPED] = part->capped / LOSS_SCALE;
    return 1;
}

float syl_odds_against(const syl_command_tuning *tuning, const syl_command_part *parts, int count) {
    float signs[SYL_SIGNS], odds = 0;
    for (int at = 0; at < count; at++) {
        if (!syl_find_signs(parts, count, at, signs)) continue;
        float log_odds = 0;
        for (int i = 0; i < SYL_SIGNS; i++) log_odds += tuning->weights[i] * signs[i];
        odds += log_odds < 0 ? syl_exp(log_odds) : 1;
    }
    return odds;
}
