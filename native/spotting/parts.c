#include "parts.h"

#include "../base/fastmath.h"

enum {
    LEAST_SUSPECT_LOSS = 3 * SYL_NAT, /* a part that loses less was heard, whatever the weights */
    MOST_NEGATION_LOSS = 3 * SYL_NAT  /* higher refuses "lock" after more words that end like un- */
};
#define LOSS_SCALE (4.0f * SYL_NAT) /* past which a feature grows as the log of a loss */
#define UNSURE_SCALE 2.0f           /* likewise */
#define MOST_LOG_ODDS 30.0f

static int role_of(const syl_parts *parts, int at) { return parts->roles[at / 4] >> 2 * (at % 4) & 3; }
static float softened(int32_t loss) { return syl_log(1 + syl_max((float)loss, 0) / LOSS_SCALE); }
static float in_nats(int32_t information) { return syl_max((float)information / SYL_NAT, 1); }

/* The mean of the steps outside `first` to `last`, counted with one more that lost nothing. */
static float loss_outside(const syl_step *steps, int count, int first, int last) {
    float total = 0, counted = 1;
    for (int at = 0; at < count; at++) {
        if (at >= first && at <= last) continue;
        total += softened(steps[at].loss);
        counted++;
    }
    return total / counted;
}

int syl_near_miss_features(const syl_parts *parts, const syl_step *steps, int count, int at, float *features) {
    int head = at, tail = at; /* of its part, which is spoken from head down to tail */
    while (head < count - 1 && role_of(parts, head) == SYL_CONTINUES) head++;
    while (tail > 0 && role_of(parts, tail - 1) == SYL_CONTINUES) tail--;
    int32_t loss = 0, information = 0, neighbour = at > 0 ? steps[at - 1].loss : 0;
    syl_tally heard = {0, 0, 0};
    float units = 0;
    for (const syl_step *step = steps + tail; step <= steps + head; step++) {
        loss += step->loss;
        information += step->information;
        units += step->units;
        syl_tally_add(&heard, &step->heard);
    }
    /* A keyword of one part is judged by its score alone. */
    if (loss < LEAST_SUSPECT_LOSS || head - tail + 1 == count) return 0;
    if (at < count - 1 && steps[at + 1].loss > neighbour) neighbour = steps[at + 1].loss;
    features[SYL_MISS_BIAS] = 1;
    features[SYL_MISS_LOSS] = softened(steps[at].loss);
    features[SYL_MISS_INFORMATION] = syl_log(in_nats(steps[at].information));
    features[SYL_MISS_ENTROPY] = syl_log(1 + syl_max(steps[at].heard.entropy, 0));
    features[SYL_MISS_PART_LOSS] = softened(loss);
    features[SYL_MISS_PART_INFORMATION] = syl_log(in_nats(information));
    features[SYL_MISS_PART_ENTROPY] = syl_log(1 + syl_max(heard.entropy, 0));
    features[SYL_MISS_PART_SHARE] = (float)loss / SYL_NAT / in_nats(information);
    features[SYL_MISS_NEIGHBOUR] = softened(neighbour);
    features[SYL_MISS_OTHERS] = loss_outside(steps, count, tail < at ? tail : at - 1, head > at ? head : at + 1);
    features[SYL_MISS_LENGTH] = syl_log((float)count);
    features[SYL_MISS_EDGE] = at == 0 || at == count - 1;
    features[SYL_MISS_WEAK] = role_of(parts, head) == SYL_WEAK;
    features[SYL_MISS_DECISIVE] = role_of(parts, head) == SYL_DECISIVE;
    features[SYL_MISS_UNSURE] = syl_log(1 + syl_max(steps[at].heard.unsure, 0) / UNSURE_SCALE);
    features[SYL_MISS_SURPLUS] = syl_max(heard.units - units, 0);
    return 1;
}

static int find_negation(const syl_parts *parts, const syl_place *start) {
    if (!start->syllables || start->paused) return SYL_ALL_HEARD;
    for (int i = 0; i < SYL_NEGATIONS; i++)
        if (parts->negations[i] >= 0 && start->bests[parts->negations[i]] >= -MOST_NEGATION_LOSS)
            return SYL_NEGATED - i;
    return SYL_ALL_HEARD;
}

int syl_find_unheard(const sylspot_list *list, int32_t entry, const syl_place *places,
                     const syl_step *steps, int count) {
    if (!list->part_count) return SYL_ALL_HEARD;
    const syl_parts *parts = list->parts + entry;
    const float *weights = list->languages[list->entries[entry].language & ~SYL_LEARNT].near_miss_weights;
    float features[SYL_MISS_FEATURES], total_odds = 0, worst = -MOST_LOG_ODDS;
    int suspect = 0;
    for (int at = 0; at < count; at++) {
        if (!syl_near_miss_features(parts, steps, count, at, features)) continue;
        float log_odds = 0;
        for (int i = 0; i < SYL_MISS_FEATURES; i++) log_odds += weights[i] * features[i];
        total_odds += syl_exp(syl_min(log_odds, 0));
        if (log_odds > worst) {
            worst = log_odds;
            suspect = at;
        }
    }
    if (worst >= 0 || total_odds >= 1) return suspect;
    return find_negation(parts, places + steps[count - 1].start);
}
