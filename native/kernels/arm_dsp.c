/* Pairs of 16 bits in a plain register, as Cortex-M4 and M7 and the first Raspberry Pi have. */
#include "sets.h"

#ifdef SYL_ARM_DSP
#include <arm_acle.h>

#define TARGET
#include "float_ops.h"

/* At a time. More outputs would not fit the registers, and more inputs would need more stack. */
enum { OUTPUTS = 4, INPUTS = 192 };

static int supported(void) { return 1; }

typedef struct {
    int16x2_t even, odd;
} widened;

static inline widened widen(const int8_t *four) {
    int8x4_t bytes;
    widened out;
    memcpy(&bytes, __builtin_assume_aligned(four, 4), sizeof bytes);
    out.even = __sxtb16(bytes);
    __asm__("sxtb16 %0, %1, ror #8" : "=r"(out.odd) : "r"(bytes)); /* no intrinsic rotates */
    return out;
}

/* In one piece, or the compiler spreads these steps over more registers than there are. */
static inline int32_t add_product(const int8_t *weights, widened inputs, int32_t sum) {
    int32_t bytes = four_at(__builtin_assume_aligned(weights, 4)), even;
    __asm__("sxtb16 %[even], %[bytes]\n\t"
            "sxtb16 %[bytes], %[bytes], ror #8\n\t"
            "smlad %[sum], %[even], %[even_inputs], %[sum]\n\t"
            "smlad %[sum], %[bytes], %[odd_inputs], %[sum]"
            : [sum] "+r"(sum), [bytes] "+r"(bytes), [even] "=&r"(even)
            : [even_inputs] "r"(inputs.even), [odd_inputs] "r"(inputs.odd));
    return sum;
}

typedef struct {
    widened inputs;
    int32_t place; /* of their weights, in a column of tiles */
} group;

/* Widens the inputs once for all outputs. It leaves out zeros, as most are after a ReLU. */
static const group *gather(const int8_t *x, int first, int end, group *out) {
    for (int at = first; at < end; at += SYL_TILE_INPUTS)
        if (four_at(__builtin_assume_aligned(x + at, 4))) *out++ = (group){widen(x + at), at * SYL_TILE_OUTPUTS};
    return out;
}

static inline void add_products(const int8_t *column, const group *in, const group *end, int32_t *sums) {
    int32_t sum[OUTPUTS];
    for (int output = 0; output < OUTPUTS; output++) sum[output] = sums[output];
#pragma GCC unroll 2
    for (; in != end; in++) {
        const widened inputs = in->inputs;
        const int8_t *tile = column + in->place;
#pragma GCC unroll 4
        for (int output = 0; output < OUTPUTS; output++)
            sum[output] = add_product(tile + output * SYL_TILE_INPUTS, inputs, sum[output]);
    }
    for (int output = 0; output < OUTPUTS; output++) sums[output] = sum[output];
}

static void multiply(const syl_dense *layer, const int8_t *x, int rows, int32_t *sums) {
    const int inputs = layer->inputs, outputs = layer->outputs;
    group groups[INPUTS / SYL_TILE_INPUTS];
    memset(sums, 0, (size_t)(rows * outputs) * sizeof *sums);
    for (int row = 0; row < rows; row++, x += inputs, sums += outputs)
        for (int first = 0; first < inputs; first += INPUTS) {
            const group *end = gather(x, first, first + INPUTS < inputs ? first + INPUTS : inputs, groups);
            for (int output = 0; output < outputs; output += OUTPUTS) {
                const int within = output % SYL_TILE_OUTPUTS;
                add_products(layer->weights + (output - within) * inputs + within * SYL_TILE_INPUTS, groups, end,
                             sums + output);
            }
        }
}

const syl_kernels syl_arm_dsp = KERNEL_SET("arm-dsp");
#endif
