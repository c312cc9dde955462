#include "gate.h"

#include <float.h>
#include <string.h>

#include "../base/fastmath.h"

/* Log odds. Higher ones rest through more noise, and miss more words under it. */
#define WAKES (-0.5f)
#define STAYS_AWAKE (-2.0f)
#define SURE 4.0f

enum {
    HOLD_FRAMES = 6,   /* with the gate's own lag, this outlasts the large network's lookahead */
    SURE_HOLD_FRAMES = 14, /* a pause in a sentence is too short to save anything, given the lead */
    FIRST_FRAMES = 25, /* of a stream are always heard, because the usual spectrum is not yet known */
    INPUTS = 3 * SYL_BANDS,
    GATES = 3 * SYL_GATE_STATE /* of a GRU: reset, update and new */
};

void syl_gate_reset(syl_gate *gate) {
    memset(gate, 0, offsetof(syl_gate, skipped));
    gate->frames_to_rest = FIRST_FRAMES;
}

static void next_layer(syl_arena *weights, const syl_workspace *space, const float *in, int inputs, float least,
                       float *out, int outputs) {
    const syl_dense layer = syl_next_dense(weights, (uint32_t)inputs, (uint32_t)outputs);
    const float step = space->kernels->quantize(in, inputs, space->quantized);
    space->kernels->multiply(&layer, space->quantized, 1, space->sums);
    space->kernels->rescale(&layer, space->sums, step, least, out);
}

static inline float sigmoid(float x) { return 0.5f + 0.5f * syl_tanh(0.5f * x); }

/* How each half of the frame differs from the usual spectrum, and the shape of that. */
static void describe(syl_gate *gate, const syl_features *frame, float *restrict inputs) {
    float *early = inputs, *late = inputs + SYL_BANDS, *shape = inputs + 2 * SYL_BANDS, level = 0;
    for (int band = 0; band < SYL_BANDS; band++) {
        early[band] = (frame->bands[0][band] + frame->bands[1][band]) / 2;
        late[band] = (frame->bands[2][band] + frame->bands[3][band]) / 2;
    }
    if (!gate->has_started)
        for (int band = 0; band < SYL_BANDS; band++) gate->usual[band] = (early[band] + late[band]) / 2;
    gate->has_started = 1;
    for (int band = 0; band < SYL_BANDS; band++) level += gate->usual[band];
    for (int band = 0; band < SYL_BANDS; band++) {
        shape[band] = gate->usual[band] - level / SYL_BANDS;
        early[band] -= gate->usual[band];
        late[band] -= gate->usual[band];
        gate->usual[band] += (early[band] + late[band]) / (2 * SYL_GATE_MEMORY);
    }
}

float syl_gate_listen(syl_gate *gate, const syl_features *frame, const syl_workspace *space) {
    syl_arena weights = {(uint8_t *)syl_gate_words, 0};
    float *values = space->values, *heard = values + INPUTS, *recalled = heard + GATES;
    describe(gate, frame, values);
    next_layer(&weights, space, values, INPUTS, 0, values, SYL_GATE_WIDTH);
    next_layer(&weights, space, values, SYL_GATE_WIDTH, -FLT_MAX, heard, GATES);
    next_layer(&weights, space, gate->state, SYL_GATE_STATE, -FLT_MAX, recalled, GATES);
    for (int i = 0; i < 2 * SYL_GATE_STATE; i++) heard[i] = sigmoid(heard[i] + recalled[i]);
    for (int i = 0; i < SYL_GATE_STATE; i++) {
        const float reset = heard[i], kept = heard[SYL_GATE_STATE + i];
        const float sum = heard[2 * SYL_GATE_STATE + i] + reset * recalled[2 * SYL_GATE_STATE + i];
        gate->state[i] = kept * gate->state[i] + (1 - kept) * syl_tanh(sum);
    }
    next_layer(&weights, space, gate->state, SYL_GATE_STATE, -FLT_MAX, values, SYL_TILE_OUTPUTS);
    return values[0];
}

int syl_gate_passes(syl_gate *gate, const syl_features *frame, const syl_workspace *workspace) {
    const float log_odds = syl_gate_listen(gate, frame, workspace);
    const int hold = log_odds > SURE ? SURE_HOLD_FRAMES : HOLD_FRAMES;
    if (log_odds > (gate->frames_to_rest ? STAYS_AWAKE : WAKES) && gate->frames_to_rest <= hold)
        gate->frames_to_rest = hold + 1;
    if (gate->frames_to_rest) {
        gate->frames_to_rest--;
        return 1;
    }
    gate->skipped[gate->next_slot] = *frame;
    gate->next_slot = (gate->next_slot + 1) % SYL_GATE_LEAD;
    if (gate->skipped_count < SYL_GATE_LEAD) gate->skipped_count++;
    return 0;
}

int syl_gate_take_skipped(syl_gate *gate, int most, const syl_features **frames) {
    const int oldest = (gate->next_slot + SYL_GATE_LEAD - gate->skipped_count) % SYL_GATE_LEAD;
    int count = gate->skipped_count < most ? gate->skipped_count : most;
    if (count > SYL_GATE_LEAD - oldest) count = SYL_GATE_LEAD - oldest;
    *frames = gate->skipped + oldest;
    gate->skipped_count -= count;
    return count;
}
