#include "hearing.h"

void syl_hearing_place(syl_hearing *hearing, syl_arena *arena, const sylspot_model *model) {
    syl_network_place(&hearing->network, arena, model);
    hearing->frames = syl_take(arena, (size_t)hearing->network.batch, sizeof(syl_features));
    hearing->frontend = syl_take(arena, 1, sizeof(syl_frontend));
    if (hearing->frontend) syl_frontend_init(hearing->frontend, hearing->network.wide);
}

void syl_hearing_reset(syl_hearing *hearing) {
    syl_frontend_reset(hearing->frontend);
    syl_network_reset(&hearing->network);
}

int syl_hearing_take(syl_hearing *hearing, const int16_t **samples, size_t *count) {
    int frames = 0;
    while (*count && frames < hearing->network.batch) {
        size_t taken = syl_frontend_take(hearing->frontend, *samples, *count);
        if (*samples) *samples += taken;
        *count -= taken;
        frames += syl_frontend_emit(hearing->frontend, hearing->network.kernels->describe, hearing->frames + frames);
    }
    syl_network_run(&hearing->network, hearing->frames, frames);
    return frames;
}
