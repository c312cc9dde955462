#include "network.h"

#include <float.h>
#include <string.h>

#define RELU 0.0f
#define LINEAR (-FLT_MAX)
#define SURENESS_AT_REST 2.0f /* times the usual logits, so that a rest is certain silence */

/* A model that stays in the cache gains little from long batches, and its device is short of memory. */
enum { SMALL_MODEL_BYTES = 1 << 20, SMALL_BATCH = 3 };
enum { USUAL_FRAMES = 32 };

static size_t larger(size_t a, size_t b) { return a > b ? a : b; }
static size_t map_size(const sylspot_model *model) { return (1 + SYL_BANDS / 2) * model->channels; }
static size_t ring_size(const sylspot_model *model) { return (model->taps - 1) * model->width; }

void syl_network_place(syl_network *network, syl_arena *arena, const sylspot_model *model) {
    const size_t batch = syl_find_layers(model, &network->layers) < SMALL_MODEL_BYTES ? SMALL_BATCH : SYL_BATCH;
    const size_t widest = larger(larger(model->hidden, model->width),
                                 larger(model->outputs, SYL_PATCHES * model->channels));
    const size_t patch = 9 * model->channels;
    network->replacement = NULL;
    network->never_rests = 0;
    network->model = *model;
    network->batch = (int)batch;
    network->kernels = syl_find_kernels(NULL);
    network->gate = syl_take(arena, 1, sizeof(syl_gate));
    network->logits = syl_take(arena, batch * model->outputs, sizeof(float));
    network->usual = syl_take(arena, model->outputs, sizeof(float));
    network->last_hop = syl_take(arena, SYL_BANDS, sizeof(float));
    network->maps = syl_take(arena, 3 * map_size(model), sizeof(float));
    network->history = syl_take(arena, model->blocks * ring_size(model), sizeof(float));
    network->stream = syl_take(arena, batch * model->width, sizeof(float));
    network->narrow = syl_take(arena, batch * model->width, sizeof(float));
    network->patch = syl_take(arena, patch, sizeof(float));
    const size_t start = arena->used;
    network->wide = syl_next_array(arena, batch * widest, sizeof(float));
    network->sums = syl_next_array(arena, batch * widest, sizeof(int32_t));
    network->quantized = syl_next_array(arena, larger(batch * widest, SYL_PATCHES * patch), 1);
    const size_t bytes = larger(arena->used - start, SYL_FRONTEND_SCRATCH * sizeof(float));
    arena->used = start;
    syl_take(arena, bytes, 1);
}

void syl_network_reset(syl_network *network) {
    const sylspot_model *model = &network->model;
    syl_gate_reset(network->gate);
    network->oldest = network->usual_count = 0;
    memset(network->usual, 0, model->outputs * sizeof(float));
    memset(network->last_hop, 0, SYL_BANDS * sizeof(float));
    memset(network->maps, 0, 3 * map_size(model) * sizeof(float));
    memset(network->history, 0, model->blocks * ring_size(model) * sizeof(float));
}

static void apply(syl_network *network, const syl_dense *layer, const float *steps, int rows, float least,
                  float *out) {
    const syl_kernels *kernels = network->kernels;
    kernels->multiply(layer, network->quantized, rows, network->sums);
    for (int row = 0; row < rows; row++)
        kernels->rescale(layer, network->sums + row * layer->outputs, steps[row], least,
                         out + row * layer->outputs);
}

static void dense(syl_network *network, const syl_dense *layer, const float *in, int rows,
                  float least, float *out) {
    float steps[SYL_BATCH];
    for (int row = 0; row < rows; row++)
        steps[row] = network->kernels->quantize(in + row * layer->inputs, layer->inputs,
                                                network->quantized + row * layer->inputs);
    apply(network, layer, steps, rows, least, out);
}

/* Two 3x3 convolutions of stride 2 turn four hops into one row. */
static void subsample(syl_network *network, const syl_features *frame, float *out) {
    const int channels = (int)network->model.channels;
    const size_t size = map_size(&network->model);
    const float *hops[] = {network->last_hop, frame->bands[0], frame->bands[1], frame->bands[2],
                           frame->bands[3]};
    float *maps = network->maps, steps[SYL_PATCHES];
    memcpy(maps, maps + 2 * size, size * sizeof(float));
    network->kernels->convolve(network->layers.conv1, hops, channels, maps + size + channels);
    network->kernels->convolve(network->layers.conv1, hops + 2, channels, maps + 2 * size + channels);
    memcpy(network->last_hop, frame->bands[3], sizeof frame->bands[3]);
    for (int place = 0; place < SYL_PATCHES; place++) {
        for (size_t map = 0; map < 3; map++)
            memcpy(network->patch + map * 3 * channels, maps + map * size + 2 * place * channels,
                   3 * channels * sizeof(float));
        steps[place] = network->kernels->quantize(network->patch, 9 * channels,
                                                  network->quantized + place * 9 * channels);
    }
    apply(network, &network->layers.conv2, steps, SYL_PATCHES, RELU, out);
}

static void run_block(syl_network *network, uint32_t index, int count) {
    const sylspot_model *model = &network->model;
    const syl_block block = syl_find_block(model, &network->layers, index);
    const int width = (int)model->width, kept = (int)model->taps - 1;
    float *ring = network->history + index * ring_size(model);
    const size_t bytes = model->width * sizeof(float);
    const int waits = index < model->lookahead; /* and so adds its update to the frame before */
    for (int row = 0; row < count; row++) {
        const int oldest = (network->oldest + row) % kept;
        float *input = network->stream + row * width, *mixed = network->narrow + row * width, *spare = network->wide;
        network->kernels->mix(block.taps, ring, oldest, kept, input, width, mixed);
        network->kernels->normalize(mixed, width);
        if (waits) memcpy(spare, ring + (oldest + kept - 1) % kept * width, bytes);
        memcpy(ring + oldest * width, input, bytes);
        if (waits) memcpy(input, spare, bytes);
    }
    dense(network, &block.up, network->narrow, count, RELU, network->wide);
    dense(network, &block.down, network->wide, count, LINEAR, network->narrow);
    for (int i = 0; i < count * width; i++) network->stream[i] += network->narrow[i];
}

static void normalize_stream(syl_network *network, int count) {
    const int width = (int)network->model.width;
    for (int row = 0; row < count; row++) network->kernels->normalize(network->stream + row * width, width);
}

static void compute(syl_network *network, const syl_features *frames, int count, float *logits) {
    const syl_layers *layers = &network->layers;
    if (network->replacement) {
        network->replacement(frames, count, logits, network->replacement_user);
        return;
    }
    for (int row = 0; row < count; row++)
        subsample(network, frames + row, network->wide + row * layers->project.inputs);
    dense(network, &layers->project, network->wide, count, LINEAR, network->stream);
    normalize_stream(network, count);
    for (uint32_t block = 0; block < network->model.blocks; block++) run_block(network, block, count);
    network->oldest = (network->oldest + count) % ((int)network->model.taps - 1);
    normalize_stream(network, count);
    dense(network, &layers->output, network->stream, count, LINEAR, logits);
}

static void run_frames(syl_network *network, const syl_features *frames, int first, int end) {
    const size_t outputs = network->model.outputs;
    if (first == end) return;
    compute(network, frames + first, end - first, network->logits + first * outputs);
    for (int at = first; at < end; at++) {
        const float *logits = network->logits + at * outputs;
        if (network->usual_count < USUAL_FRAMES) network->usual_count++;
        const float share = 1.0f / (float)network->usual_count;
        for (size_t i = 0; i < outputs; i++) network->usual[i] += (logits[i] - network->usual[i]) * share;
    }
}

const float *syl_network_run(syl_network *network, const syl_features *frames, int count) {
    const size_t outputs = network->model.outputs;
    const syl_workspace workspace = {network->kernels, network->wide, network->quantized, network->sums};
    int first = 0;
    network->repeats = 0;
    for (int at = 0; at < count; at++) {
        float *logits = network->logits + at * outputs;
        if (network->never_rests || syl_gate_passes(network->gate, frames + at, &workspace)) {
            const syl_features *lead; /* its logits are of no use, and are overwritten */
            for (int taken; (taken = syl_gate_take_skipped(network->gate, network->batch - at, &lead));)
                compute(network, lead, taken, logits);
            continue;
        }
        run_frames(network, frames, first, at);
        for (size_t i = 0; i < outputs; i++) logits[i] = SURENESS_AT_REST * network->usual[i];
        network->repeats |= (unsigned)(network->gate->skipped_count > 1) << at;
        first = at + 1;
    }
    run_frames(network, frames, first, count);
    return network->logits;
}
