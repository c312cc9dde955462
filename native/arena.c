#include "arena.h"

void *syl_take(syl_arena *arena, size_t count, size_t size) {
    size_t start = arena->used;
    arena->used += (count * size + SYL_ALIGNMENT - 1) / SYL_ALIGNMENT * SYL_ALIGNMENT;
    return arena->base ? arena->base + start : NULL;
}
