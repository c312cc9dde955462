/* The front end's arithmetic. Each kernel set includes it, with its own TARGET. */
#include <string.h>

#include "../base/fastmath.h"
#include "frontend_tables.h"

#define POWER_FLOOR 100.0f /* near 16-bit rounding noise, so digital zeros look like a quiet room */
#define FEATURE_MEAN 14.0f
#define FEATURE_SCALE 0.25f
#define DB_PER_NAT 4.3429448f
#define ENERGY_FIRST_BAND 4 /* leaves out hum and rumble, which fill the dips between syllables */

/* The hops of a frame are transformed side by side, where the compiler has vector types. */
#ifdef __GNUC__
typedef float hops __attribute__((vector_size(SYL_HOPS * sizeof(float)), aligned(4), may_alias));
#else
typedef float hops;
#endif

/* A real transform of 512 points is a complex one of 256, with the even samples real and the odd
 * imaginary. Those make a square, and its columns are transformed twice: so any vector is filled. */
enum { AT_ONCE = sizeof(hops) / sizeof(float), SIDE = 16, ROW = SIDE * AT_ONCE };

typedef struct {
    hops real[SYL_BINS], imag[SYL_BINS];
} square;

TARGET static inline float cosine_at(int angle) { return syl_sine[angle + SYL_WINDOW / 4]; }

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

/* A transform of four points down each column, of rows that lie `apart`. The nth is turned by n angles. */
TARGET static inline void butterflies(float *restrict real, float *restrict imag, const int apart, const int angle) {
    float cosine[4], sine[4];
    for (int n = 1; n < 4; n++) cosine[n] = cosine_at(n * angle), sine[n] = syl_sine[n * angle];
    for (float *end = real + ROW; real < end; real++, imag++) {
        const float sum_re = real[0] + real[2 * apart], sum_im = imag[0] + imag[2 * apart];
        const float gap_re = real[0] - real[2 * apart], gap_im = imag[0] - imag[2 * apart];
        const float odd_re = real[apart] + real[3 * apart], odd_im = imag[apart] + imag[3 * apart];
        const float turn_re = imag[apart] - imag[3 * apart], turn_im = real[3 * apart] - real[apart];
        const float re[] = {sum_re + odd_re, gap_re + turn_re, sum_re - odd_re, gap_re - turn_re};
        const float im[] = {sum_im + odd_im, gap_im + turn_im, sum_im - odd_im, gap_im - turn_im};
        real[0] = re[0], imag[0] = im[0];
        for (int n = 1; n < 4; n++) {
            real[n * apart] = angle ? re[n] * cosine[n] + im[n] * sine[n] : re[n];
            imag[n * apart] = angle ? im[n] * cosine[n] - re[n] * sine[n] : im[n];
        }
    }
}

/* Leaves each frequency in the row that syl_place gives. */
TARGET static void transform_columns(square *z) {
    float *real = (float *)z->real, *imag = (float *)z->imag;
    butterflies(real, imag, 4 * ROW, 0);
    for (int row = 1; row < 4; row++)
        butterflies(real + row * ROW, imag + row * ROW, 4 * ROW, row * SYL_WINDOW / SIDE);
    for (int row = 0; row < SIDE; row += 4) butterflies(real + row * ROW, imag + row * ROW, ROW, 0);
}

TARGET static inline void put_turned(square *z, int at, hops real, hops imag, int angle) {
    z->real[at] = real * cosine_at(angle) + imag * syl_sine[angle];
    z->imag[at] = imag * cosine_at(angle) - real * syl_sine[angle];
}

TARGET static inline void turn_and_transpose(square *restrict z) {
    for (int row = 0; row < SIDE; row++)
        for (int column = 0; column <= row; column++) {
            const int below = row * SIDE + column, above = column * SIDE + row;
            const hops real = z->real[above], imag = z->imag[above];
            put_turned(z, above, z->real[below], z->imag[below], 2 * syl_place[row] * column);
            put_turned(z, below, real, imag, 2 * syl_place[column] * row);
        }
}

/* Parts the even samples' spectrum from the odd ones', and leaves four times each bin's power in `real`. */
TARGET static inline void find_powers(square *restrict z) {
    for (int bin = 1; bin <= SYL_BINS / 2; bin++) {
        const int here = syl_place[bin], mirror = syl_place[SYL_BINS - bin];
        const hops even_re = z->real[here] + z->real[mirror], even_im = z->imag[here] - z->imag[mirror];
        const hops odd_re = z->imag[here] + z->imag[mirror], odd_im = z->real[mirror] - z->real[here];
        const hops re = odd_re * cosine_at(bin) + odd_im * syl_sine[bin];
        const hops im = odd_im * cosine_at(bin) - odd_re * syl_sine[bin];
        z->real[here] = (even_re + re) * (even_re + re) + (even_im + im) * (even_im + im);
        z->real[mirror] = (even_re - re) * (even_re - re) + (even_im - im) * (even_im - im);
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
        transform_columns(z);
        turn_and_transpose(z);
        transform_columns(z);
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
