/* Where each layer lies in a model file. docs/formats.md describes the file. */
#ifndef SYLSPOT_MODEL_H
#define SYLSPOT_MODEL_H

#include "../base/arena.h"
#include "../kernels/kernels.h"
#include "../sylspot.h"

enum { SYL_MODEL_VERSION = 2, SYL_HEADER_BYTES = 64, SYL_MAX_BLOCKS = 32 };
enum { SYL_MIN_LOOKAHEAD = 5, SYL_MAX_LOOKAHEAD = 16 }; /* frames */

typedef struct {
    const float *taps; /* [tap][width], oldest first */
    syl_dense up, down;
} syl_block;

typedef struct {
    const float *conv1; /* [3 hops][3 bands][channel], then a bias for each channel */
    syl_dense conv2, project, output;
    size_t first_block, block_bytes;
} syl_layers;

uint32_t syl_crc32(const uint8_t *bytes, size_t size);

syl_dense syl_next_dense(syl_arena *file, uint32_t inputs, uint32_t outputs);

/* Returns the offset at which the layers end. */
size_t syl_find_layers(const sylspot_model *model, syl_layers *layers);
syl_block syl_find_block(const sylspot_model *model, const syl_layers *layers, uint32_t index);

#endif
