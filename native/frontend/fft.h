/* The Fourier transform of the front end and the echo canceller. Define TARGET before including it. */
#ifndef SYLSPOT_FFT_H
#define SYLSPOT_FFT_H

#include "frontend_tables.h"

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

/* Leaves each frequency where syl_place says. */
TARGET static inline void transform(square *z) {
    transform_columns(z);
    turn_and_transpose(z);
    transform_columns(z);
}

typedef struct {
    hops real, imag, mirror_real, mirror_imag;
} bin_pair;

/* Parts the even samples' spectrum from the odd ones'. It gives twice the real transform, at `bin`
 * and at SYL_BINS - bin, which lie at `here` and `mirror`. */
TARGET static inline bin_pair untangle(const square *z, int here, int mirror, int bin) {
    const hops even_re = z->real[here] + z->real[mirror], even_im = z->imag[here] - z->imag[mirror];
    const hops odd_re = z->imag[here] + z->imag[mirror], odd_im = z->real[mirror] - z->real[here];
    const hops re = odd_re * cosine_at(bin) + odd_im * syl_sine[bin];
    const hops im = odd_im * cosine_at(bin) - odd_re * syl_sine[bin];
    return (bin_pair){even_re + re, even_im + im, even_re - re, im - even_im};
}

#endif
