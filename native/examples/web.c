/* The demo page's WebAssembly module. It takes a frame at a time, and tells what to draw. */
#include "decoder.h"
#include "tables.h"

#define IMPORT(name) __attribute__((import_module("page"), import_name(name)))
#define EXPORT(name) __attribute__((export_name(name)))

/* Times are in seconds. */
IMPORT("hit") void page_hit(uint32_t keyword, double start, double end, float score);
IMPORT("energy") void page_energy(double time, float decibels);
IMPORT("boundary") void page_boundary(double time, int type);

static unsigned char memory[SYLSPOT_MEMORY_BYTES];
static int16_t samples[SYL_FRAME];
static sylspot *spotter;

static double seconds(int64_t sample) { return (double)sample / 16000; }

static void on_hit(const sylspot_hit *hit, void *user) {
    (void)user;
    page_hit(hit->keyword, seconds(hit->start_sample), seconds(hit->end_sample), hit->score);
}

/* Starts a stream. Returns where its frames go, or NULL. */
EXPORT("start") int16_t *web_start(void) {
    sylspot_model model;
    if (sylspot_load(&model, sylspot_model_words, SYLSPOT_MODEL_BYTES)) return NULL;
    return sylspot_init(&spotter, memory, sizeof memory, &model, &sylspot_keyword_list) ? NULL : samples;
}

EXPORT("feed") void web_feed(void) {
    sylspot_feed(spotter, samples, SYL_FRAME, on_hit, NULL);
    const syl_decoder *decoder = syl_decoder_of(spotter);
    const int64_t first_hop = (decoder->frame + decoder->lookahead - 1) * SYL_HOPS;
    for (int64_t hop = first_hop; hop < first_hop + SYL_HOPS; hop++)
        page_energy(seconds(hop * SYL_HOP),
                    decoder->boundaries.energy_db[hop % (SYL_CONTOUR_FRAMES * SYL_HOPS)]);
    const syl_boundary *newest = syl_boundary_at(&decoder->boundaries, 0);
    page_boundary(seconds(newest->frame * SYL_FRAME), newest->type);
}

EXPORT("flush") void web_flush(void) { sylspot_flush(spotter, on_hit, NULL); }
