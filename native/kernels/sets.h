/* The kernel sets that this compiler and architecture can build. */
#ifndef SYLSPOT_SETS_H
#define SYLSPOT_SETS_H

#include "kernels.h"

extern const syl_kernels syl_scalar;

#if defined(__x86_64__) && defined(__GNUC__)
#define SYL_X86 1
extern const syl_kernels syl_avx2, syl_avx512_vnni;
#endif

#endif
