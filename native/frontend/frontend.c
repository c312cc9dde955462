#include "frontend.h"

#include <string.h>

void syl_frontend_init(syl_frontend *frontend, float *scratch) {
    frontend->scratch = scratch;
    syl_frontend_reset(frontend);
}

void syl_frontend_reset(syl_frontend *frontend) {
    memset(frontend->samples, 0, sizeof frontend->samples);
    frontend->filled = 0;
}

size_t syl_frontend_take(syl_frontend *frontend, const int16_t *samples, size_t count) {
    float *to = frontend->samples + SYL_OVERLAP + frontend->filled;
    if (count > SYL_FRAME - frontend->filled) count = SYL_FRAME - frontend->filled;
    if (samples)
        for (size_t i = 0; i < count; i++) to[i] = samples[i];
    else
        memset(to, 0, count * sizeof *to);
    frontend->filled += count;
    return count;
}

int syl_frontend_emit(syl_frontend *frontend, syl_describe_fn describe, syl_features *out) {
    if (frontend->filled < SYL_FRAME) return 0;
    describe(frontend->samples, frontend->scratch, out);
    memmove(frontend->samples, frontend->samples + SYL_FRAME, SYL_OVERLAP * sizeof(float));
    frontend->filled = 0;
    return 1;
}
