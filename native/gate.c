#include "gate.h"

#include <math.h>
#include <string.h>

#define CHANGE 0.345f /* 6 dB, as a feature; less wakes in steady noise, and more misses a whisper */
#define FOLLOW 0.125f /* of each frame, in the level that it is compared with */

enum {
    GROUP_BANDS = SYL_BANDS / SYL_GATE_GROUPS,
    REST_AFTER_FRAMES = 25 /* longer than any vowel, and than the network's lookahead */
};

void syl_gate_reset(syl_gate *gate) { memset(gate, 0, sizeof *gate); }

static void keep(syl_gate *gate, const syl_features *frame) {
    if (gate->skipped_count == SYL_GATE_LEAD)
        memmove(gate->skipped, gate->skipped + 1, (size_t)--gate->skipped_count * sizeof *frame);
    gate->skipped[gate->skipped_count++] = *frame;
}

int syl_gate_passes(syl_gate *gate, const syl_features *frame) {
    const int resting = gate->steady_frames == REST_AFTER_FRAMES;
    float sums[SYL_BANDS] = {0};
    int changed = 0;
    for (int hop = 0; hop < SYL_HOPS; hop++)
        for (int band = 0; band < SYL_BANDS; band++) sums[band] += frame->bands[hop][band];
    for (int group = 0; group < SYL_GATE_GROUPS; group++) {
        float sum = 0;
        for (int band = 0; band < GROUP_BANDS; band++) sum += sums[group * GROUP_BANDS + band];
        float change = sum / (GROUP_BANDS * SYL_HOPS) - gate->levels[group];
        changed |= fabsf(change) > CHANGE;
        /* At rest the levels stay, so that a slow drift wakes the network too. */
        if (!resting) gate->levels[group] += FOLLOW * change;
    }
    gate->steady_frames = changed ? 0 : gate->steady_frames + !resting;
    if (changed || !resting) return 1;
    keep(gate, frame);
    return 0;
}
