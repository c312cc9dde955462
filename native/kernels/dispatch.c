#include <string.h>

#include "sets.h"

static const syl_kernels *const FASTEST_FIRST[] = {
#ifdef SYL_X86
    &syl_avx512_vnni,
    &syl_avx2,
#endif
#ifdef SYL_NEON_DOT
    &syl_neon_dot,
#endif
#ifdef SYL_NEON
    &syl_neon,
#endif
#ifdef SYL_ARM_DSP
    &syl_arm_dsp,
#endif
#ifdef __wasm_simd128__
    &syl_wasm_simd,
#endif
    &syl_scalar,
};

const syl_kernels *syl_find_kernels(const char *name) {
    for (size_t i = 0; i < sizeof FASTEST_FIRST / sizeof *FASTEST_FIRST; i++)
        if ((!name || !strcmp(name, FASTEST_FIRST[i]->name)) && FASTEST_FIRST[i]->supported())
            return FASTEST_FIRST[i];
    return NULL;
}
