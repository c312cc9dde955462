/* The public interface: samples in, through the front end and the network, to the decoder. */
#include "commands/observer.h"
#include "network/hearing.h"
#include "spotting/decoder.h"

struct sylspot {
    syl_hearing hearing;
    syl_decoder decoder; /* unused if there is no list */
    const sylspot_list *list;
    syl_observer *observer;
};

typedef struct {
    syl_observer *observer;
    sylspot_hit_fn on_hit;
    void *user;
} hit_takers;

const char *sylspot_message(sylspot_status status) {
    switch (status) {
    case SYLSPOT_OK: return "no error.";
    case SYLSPOT_NOT_A_MODEL: return "not a sylspot model. Give a file that `sylspot train` wrote.";
    case SYLSPOT_NEWER_MODEL: return "the model is in a newer format. Upgrade sylspot.";
    case SYLSPOT_DAMAGED_MODEL: return "the model is damaged or truncated. Copy or install it again.";
    case SYLSPOT_MISALIGNED_MODEL: return "the model's bytes are misaligned. Align them to 4 or more.";
    case SYLSPOT_WRONG_LIST: return "the list was compiled for another model. Compile it again.";
    case SYLSPOT_SMALL_MEMORY: return "the memory block is too small. Give sylspot_size() bytes.";
    case SYLSPOT_NO_SUCH_KERNELS: return "this processor has no such kernels. Use \"scalar\".";
    }
    return "unknown status.";
}

static void place(sylspot *spotter, syl_arena *arena, const sylspot_model *model,
                  const sylspot_list *list) {
    syl_take(arena, 1, sizeof *spotter);
    syl_hearing_place(&spotter->hearing, arena, model);
    if (list) syl_decoder_place(&spotter->decoder, arena, model, list);
    spotter->list = list;
    spotter->observer = NULL;
}

static void reset(sylspot *spotter) {
    syl_hearing_reset(&spotter->hearing);
    if (spotter->list) syl_decoder_reset(&spotter->decoder);
}

size_t sylspot_size(const sylspot_model *model, const sylspot_list *list) {
    sylspot scratch;
    syl_arena counter = {NULL, 0};
    place(&scratch, &counter, model, list);
    return counter.used + SYL_ALIGNMENT;
}

sylspot_status sylspot_init(sylspot **out, void *memory, size_t bytes, const sylspot_model *model,
                            const sylspot_list *list) {
    if (list && list->model_checksum != model->checksum) return SYLSPOT_WRONG_LIST;
    if (!memory || bytes < sylspot_size(model, list)) return SYLSPOT_SMALL_MEMORY;
    syl_arena arena = {(uint8_t *)memory + (0 - (uintptr_t)memory) % SYL_ALIGNMENT, 0};
    sylspot *spotter = *out = (sylspot *)arena.base;
    place(spotter, &arena, model, list);
    reset(spotter);
    return SYLSPOT_OK;
}

static void hand_over(const sylspot_hit *hit, void *user) {
    const hit_takers *takers = user;
    if (takers->on_hit) takers->on_hit(hit, takers->user);
    if (takers->observer) takers->observer->wake(takers->observer, hit->end_sample / SYL_FRAME);
}

static void run(sylspot *spotter, const int16_t *samples, size_t count, hit_takers *takers) {
    syl_hearing *hearing = &spotter->hearing;
    while (count) {
        const int frames = syl_hearing_take(hearing, &samples, &count);
        const float *logits = hearing->network.logits;
        for (int i = 0; i < frames; i++, logits += hearing->network.model.outputs) {
            const float *news = hearing->network.repeats >> i & 1 ? NULL : logits;
            if (spotter->list) syl_decoder_push(&spotter->decoder, hearing->frames + i, news, hand_over, takers);
            if (spotter->observer) spotter->observer->push(spotter->observer, hearing->frames + i, logits);
        }
    }
}

void sylspot_feed(sylspot *spotter, const int16_t *samples, size_t count, sylspot_hit_fn on_hit,
                  void *user) {
    hit_takers takers = {spotter->observer, on_hit, user};
    if (spotter->list) spotter->decoder.hits.sample_count += (int64_t)count;
    if (spotter->observer) spotter->observer->sample_count += (int64_t)count;
    run(spotter, samples, count, &takers);
}

void sylspot_flush(sylspot *spotter, sylspot_hit_fn on_hit, void *user) {
    size_t frames = spotter->hearing.network.model.lookahead + SYL_FLUSH_FRAMES;
    hit_takers takers = {spotter->observer, on_hit, user};
    run(spotter, NULL, frames * SYL_FRAME, &takers);
    if (spotter->list) syl_decoder_finish(&spotter->decoder, hand_over, &takers);
    if (spotter->observer) spotter->observer->finish(spotter->observer);
    reset(spotter);
}

void sylspot_rank(sylspot *spotter, sylspot_hit *best, size_t capacity, size_t *count) {
    syl_hits *hits = &spotter->decoder.hits;
    hits->ranked = capacity ? best : NULL;
    hits->rank_capacity = capacity;
    hits->rank_count = count;
    *count = 0;
}

sylspot_status sylspot_use_kernels(sylspot *spotter, const char *name) {
    const syl_kernels *kernels = syl_find_kernels(name);
    if (!kernels) return SYLSPOT_NO_SUCH_KERNELS;
    spotter->hearing.network.kernels = kernels;
    return SYLSPOT_OK;
}

const char *sylspot_kernels(const sylspot *spotter) { return spotter->hearing.network.kernels->name; }

void syl_replace_network(sylspot *spotter, syl_network_fn run, void *user) {
    spotter->hearing.network.replacement = run;
    spotter->hearing.network.replacement_user = user;
}

void syl_set_observer(sylspot *spotter, syl_observer *observer) { spotter->observer = observer; }
const sylspot_model *syl_model_of(const sylspot *spotter) { return &spotter->hearing.network.model; }
int syl_has_keywords(const sylspot *spotter) { return spotter->list != NULL; }
const syl_decoder *syl_decoder_of(const sylspot *spotter) { return &spotter->decoder; }
