/* Hands out the caller's memory. With no base it only counts, so one routine sizes and places. */
#ifndef SYLSPOT_ARENA_H
#define SYLSPOT_ARENA_H

#include <stddef.h>
#include <stdint.h>

enum { SYL_ALIGNMENT = 64 };

typedef struct {
    uint8_t *base;
    size_t used;
} syl_arena;

void *syl_take(syl_arena *arena, size_t count, size_t size);

/* The same for the arrays of a file, between which no build may leave a gap of its own. */
void *syl_next_array(syl_arena *arena, size_t count, size_t size);

#endif
