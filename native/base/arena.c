#include "arena.h"

#ifdef SYL_POISON_GAPS /* AddressSanitizer sees one block, unless it is told where each piece ends */
#include <sanitizer/asan_interface.h>
#endif

void *syl_next_array(syl_arena *arena, size_t count, size_t size) {
    size_t start = arena->used;
    arena->used += (count * size + SYL_ALIGNMENT - 1) / SYL_ALIGNMENT * SYL_ALIGNMENT;
    return arena->base ? arena->base + start : NULL;
}

void *syl_take(syl_arena *arena, size_t count, size_t size) {
    uint8_t *piece = syl_next_array(arena, count, size);
#ifdef SYL_POISON_GAPS
    arena->used += 4 * SYL_ALIGNMENT;
    if (piece) {
        uint8_t *gap = piece + count * size;
        ASAN_UNPOISON_MEMORY_REGION(piece, count * size);
        ASAN_POISON_MEMORY_REGION(gap, (size_t)(arena->base + arena->used - gap));
    }
#endif
    return piece;
}
