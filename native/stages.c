#include "stages.h"

#include <string.h>

void syl_run_frontend(const syl_kernels *kernels, const int16_t *samples, size_t frames, syl_features *out) {
    syl_frontend frontend;
    float scratch[SYL_FRONTEND_SCRATCH];
    syl_frontend_init(&frontend, scratch);
    for (size_t frame = 0; frame < frames; frame++) {
        syl_frontend_take(&frontend, samples + frame * SYL_FRAME, SYL_FRAME);
        syl_frontend_emit(&frontend, kernels->describe, out + frame);
    }
}

void syl_run_network(syl_network *network, const syl_features *features, size_t frames, float *logits) {
    const size_t outputs = network->model.outputs, batch = (size_t)network->batch;
    syl_network_reset(network);
    for (size_t first = 0; first < frames; first += batch) {
        size_t count = frames - first < batch ? frames - first : batch;
        memcpy(logits + first * outputs, syl_network_run(network, features + first, (int)count),
               count * outputs * sizeof(float));
    }
}

void syl_run_decoder(syl_decoder *decoder, const syl_features *features, const float *logits,
                     size_t frames, sylspot_hit_fn on_hit, void *user) {
    syl_decoder_reset(decoder);
    decoder->hits.sample_count = (int64_t)frames * SYL_FRAME;
    for (size_t frame = 0; frame < frames; frame++, logits += decoder->outputs)
        syl_decoder_push(decoder, features + frame, logits, on_hit, user);
    syl_decoder_finish(decoder, on_hit, user);
}

void syl_run_listener(syl_listener *listener, const syl_features *features, const float *logits,
                      size_t frames, size_t outputs) {
    syl_observer *observer = &listener->observer;
    observer->sample_count = (int64_t)frames * SYL_FRAME;
    for (size_t frame = 0; frame < frames; frame++)
        observer->push(observer, features + frame, logits + frame * outputs);
    observer->finish(observer);
}

void syl_keep_best(const syl_match *match, void *matches) {
    syl_match *best = (syl_match *)matches + match->keyword;
    if (match->score > best->score) *best = *match;
}

void syl_trace_match(const syl_match *match, void *user) {
    syl_trace *trace = user;
    const syl_level *level = trace->matcher->levels + match->syllables;
    const int32_t at = trace->count++;
    trace->matches[at] = *match;
    trace->entries[at] = level->node->entry;
    syl_step *steps = trace->steps + (size_t)at * trace->matcher->list->longest;
    syl_matcher_steps(trace->matcher, level, steps);
    trace->matches[at].unheard = (int8_t)syl_find_unheard(trace->matcher->list, level->node->entry,
                                                          trace->matcher->places, steps, match->syllables);
    if (!trace->hits) return;
    syl_hits_offer(match, trace->hits);
    const syl_match *leader = &trace->hits->leader;
    if (leader->keyword == match->keyword && leader->score == match->score &&
        leader->likelihood == match->likelihood && leader->start_frame == match->start_frame)
        trace->leader = at;
}
