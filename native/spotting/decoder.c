#include "decoder.h"

void syl_decoder_place(syl_decoder *decoder, syl_arena *arena, const sylspot_model *model,
                       const sylspot_list *list) {
    syl_background_place(&decoder->background, arena, list);
    syl_boundaries_place(&decoder->boundaries, arena, list);
    syl_lattice_place(&decoder->lattice, arena, list, decoder->boundaries.capacity);
    syl_matcher_place(&decoder->matcher, arena, list, decoder->boundaries.capacity);
    syl_hits_place(&decoder->hits, arena, list);
    decoder->report = syl_hits_offer;
    decoder->report_to = &decoder->hits;
    decoder->lookahead = (int)model->lookahead;
    decoder->outputs = model->outputs;
}

void syl_decoder_reset(syl_decoder *decoder) {
    syl_background_reset(&decoder->background);
    syl_boundaries_reset(&decoder->boundaries);
    syl_lengthening_reset(&decoder->lattice.lengthening);
    syl_hits_reset(&decoder->hits);
    decoder->frame = -decoder->lookahead;
}

static void search(syl_decoder *decoder) {
    int32_t bar = syl_hits_bar(&decoder->hits, decoder->matcher.list);
    syl_lattice_extend(&decoder->lattice, &decoder->boundaries, &decoder->background);
    if (decoder->matcher.list->tuning.marks_lengthening)
        syl_lengthening_judge(&decoder->lattice.lengthening, &decoder->boundaries);
    syl_matcher_search(&decoder->matcher, &decoder->boundaries, &decoder->lattice, bar,
                       decoder->report, decoder->report_to);
    syl_hits_settle(&decoder->hits);
}

static int no_keyword_goes_on(const syl_decoder *decoder, int64_t frame) {
    const syl_boundaries *boundaries = &decoder->boundaries;
    int64_t paused = frame - SYL_LEAD_FRAMES - syl_boundary_at(boundaries, 0)->frame;
    return boundaries->in_pause && paused > boundaries->tuning->max_pause_frames;
}

void syl_decoder_push(syl_decoder *decoder, const syl_features *features, const float *logits,
                      sylspot_hit_fn on_hit, void *user) {
    int64_t frame = decoder->frame++;
    syl_boundaries_hear(&decoder->boundaries, frame + decoder->lookahead, features);
    if (frame < 0) return;
    syl_cues cues = syl_background_push(&decoder->background, frame, logits);
    if (syl_boundaries_judge(&decoder->boundaries, frame, cues)) search(decoder);
    syl_hits_release(&decoder->hits, no_keyword_goes_on(decoder, frame) ? INT64_MAX : frame, on_hit, user);
}

void syl_decoder_finish(syl_decoder *decoder, sylspot_hit_fn on_hit, void *user) {
    /* A stream with no speech is searched too, so that a ranking is always complete. */
    if (syl_boundaries_end_phrase(&decoder->boundaries, decoder->frame) || !decoder->boundaries.newest)
        search(decoder);
    syl_hits_release(&decoder->hits, INT64_MAX, on_hit, user);
}
