/* The front end's arithmetic. Each kernel set includes it, with its own TARGET. */
#include <string.h>

#include "../base/fastmath.h"
#include "fft.h"

#define POWER_FLOOR 100.0f /* near 16-bit rounding noise, so digital zeros look like a quiet room */
#define FEATURE_MEAN 14.0f
#define FEATURE_SCALE 0.25f
#define DB_PER_NAT 4.3429448f
#define ENERGY_FIRST_BAND 4 /* leaves out hum and rumble, which fill the dips between syllables */

TARGET static inline void load_windowed(const float *samples, square *restrict z) {
#ifdef __GNUC__
    for (int i = 0; i < SYL_BINS; i += 2) {
        const float *at = samples + 2 * i;
        const hops window = *(const hops *)(syl_window + 2 * i);
        const hops a = window * *(const hops *)at, b = window * *(const hops *)(at + SYL_HOP);
        const hops c = window * *(const hops *)(at + 2 * SYL_HOP), d = window * *(const hops *)(at + 3 * SYL_HOP);
        const hops ab = {a[0], b[0], a[1], b[1]}, next_ab = {a[2], b[2], a[3], b[3]};
        const hops cd = {c[0], d[0], c[1], d[1]}, next_cd = {c[2], d[2], c[3], d[3]};
        z->real[i] = (hops){ab[0], ab[1], cd[0], cd[1]};
        z->imag[i] = (hops){ab[2], ab[3], cd[2], cd[3]};
        z->real[i + 1] = (hops){next_ab[0], next_ab[1], next_cd[0], next_cd[1]};
        z->imag[i + 1] = (hops){next_ab[2], next_ab[3], next_cd[2], next_cd[3]};
    }
#else
    for (int i = 0; i < SYL_BINS; i++) {
        z->real[i] = syl_window[2 * i] * samples[2 * i];
        z->imag[i] = syl_window[2 * i + 1] * samples[2 * i + 1];
    }
#endif
}

/* Leaves four times each bin's power in `real`. */
TARGET static inline void find_powers(square *restrict z) {
    for (int bin = 1; bin <= SYL_BINS / 2; bin++) {
        const int here = syl_place[bin], mirror = syl_place[SYL_BINS - bin];
        const bin_pair pair = untangle(z, here, mirror, bin);
        z->real[here] = pair.real * pair.real + pair.imag * pair.imag;
        z->real[mirror] = pair.mirror_real * pair.mirror_real + pair.mirror_imag * pair.mirror_imag;
    }
}

/* A bin lies between the peaks of two bands, and is shared between them. */
TARGET static inline void sum_bands(const square *z, hops *restrict bands) {
    hops risen = {0};
    for (int band = 0, bin = syl_band_start[0]; band <= SYL_BANDS; band++) {
        hops whole = {0}, rising = {0};
        for (; bin < syl_band_start[band + 1]; bin++) {
            whole += z->real[syl_place[bin]];
            rising += z->real[syl_place[bin]] * syl_rise[bin];
        }
        if (band) bands[band - 1] = (risen + (whole - rising)) * 0.25f + POWER_FLOOR;
        risen = rising;
    }
}

/* Counted on the first difference, which a DC offset cannot move. */
TARGET static inline float crossing_rate(const float *samples) {
    int crossings = 0;
    for (int i = 0; i < SYL_HOP; i++)
        crossings += (samples[i] > samples[i - 1]) != (samples[i + 1] > samples[i]);
    return (float)crossings / SYL_HOP;
}

TARGET static void describe(const float *samples, float *scratch, syl_features *restrict out) {
    square *z = (square *)scratch;
    for (int first = 0; first < SYL_HOPS; first += AT_ONCE) {
        load_windowed(samples + first * SYL_HOP, z);
        transform(z);
        find_powers(z);
        hops *bands = (hops *)(z + 1), total = {0};
        sum_bands(z, bands);
        for (int band = ENERGY_FIRST_BAND; band < SYL_BANDS; band++) total += bands[band];
        memcpy(out->energy_db + first, &total, sizeof total);
        for (int band = 0; band < SYL_BANDS; band++)
            for (int hop = 0; hop < AT_ONCE; hop++) {
                const float power = ((const float *)bands)[band * AT_ONCE + hop];
                out->bands[first + hop][band] = (syl_log(power) - FEATURE_MEAN) * FEATURE_SCALE;
            }
    }
    for (int hop = 0; hop < SYL_HOPS; hop++) {
        out->energy_db[hop] = DB_PER_NAT * syl_log(out->energy_db[hop]);
        out->crossings[hop] = crossing_rate(samples + hop * SYL_HOP + SYL_OVERLAP / 2);
    }
}
