/* Holds each kernel set that this processor has to the scalar one, on random and extreme weights. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernels/kernels.h"

enum { INPUTS = 208, OUTPUTS = 32, ROWS = 9 };

static int agrees(const syl_kernels *kernels, int rows, int extreme) {
    static int32_t weights[INPUTS * OUTPUTS / 4], x[ROWS * INPUTS / 4];
    int32_t sums[2][ROWS * OUTPUTS] = {{0}};
    for (size_t i = 0; i < sizeof weights; i++) ((int8_t *)weights)[i] = extreme ? -128 : rand() % 256 - 128;
    for (size_t i = 0; i < sizeof x; i++) ((int8_t *)x)[i] = extreme ? extreme * 127 : rand() % 255 - 127;
    for (size_t i = 0; !extreme && i < sizeof x / sizeof *x; i++) x[i] *= rand() % 2; /* which kernels skip */
    syl_dense layer = {INPUTS, OUTPUTS, (int8_t *)weights, NULL, NULL};
    syl_find_kernels("scalar")->multiply(&layer, (int8_t *)x, rows, sums[0]);
    kernels->multiply(&layer, (int8_t *)x, rows, sums[1]);
    return !memcmp(sums[0], sums[1], sizeof sums[0]);
}

int main(void) {
    const char *names[] = {"avx512-vnni", "avx2", "neon-dot", "neon", "arm-dsp"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const syl_kernels *kernels = syl_find_kernels(names[i]);
        if (!kernels) continue;
        for (int rows = 1; rows <= ROWS; rows++)
            for (int extreme = -1; extreme <= 1; extreme++)
                if (!agrees(kernels, rows, extreme)) return 1;
        puts(names[i]);
    }
    return 0;
}
