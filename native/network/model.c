#include "model.h"

#include <string.h>

#define MAGIC "SYLSPOTM"

typedef struct {
    char magic[8];
    uint32_t version, checksum; /* the checksum covers all that follows it */
    uint32_t size, metadata_size;
    uint32_t channels, width, hidden, blocks, taps, lookahead, outputs;
    uint32_t has_spare_layer; /* after the outputs; it is never run */
} header;

/* CRC-32 as zlib computes it. It runs at every start, so it takes four bytes a step, and a small stack
 * must hold its tables, so they are of four bits each. */
uint32_t syl_crc32(const uint8_t *bytes, size_t size) {
    uint32_t table[8][16], crc = 0xffffffffu;
    for (uint32_t i = 0; i < 16; i++) {
        uint32_t value = i;
        for (int bit = 0; bit < 32; bit++) {
            value = value >> 1 ^ (value & 1 ? 0xedb88320u : 0);
            table[bit / 4][i] = value;
        }
    }
    for (; size >= 4; size -= 4, bytes += 4) {
        const uint32_t x = crc ^ (bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24);
        crc = table[7][x & 15] ^ table[6][x >> 4 & 15] ^ table[5][x >> 8 & 15] ^ table[4][x >> 12 & 15] ^
              table[3][x >> 16 & 15] ^ table[2][x >> 20 & 15] ^ table[1][x >> 24 & 15] ^ table[0][x >> 28];
    }
    for (; size; size--) {
        crc ^= *bytes++;
        crc = crc >> 8 ^ table[1][crc & 15] ^ table[0][crc >> 4 & 15];
    }
    return ~crc;
}

syl_dense syl_next_dense(syl_arena *file, uint32_t inputs, uint32_t outputs) {
    syl_dense dense = {(int)inputs, (int)outputs, NULL, NULL, NULL};
    dense.weights = syl_next_array(file, inputs, outputs);
    dense.scales = syl_next_array(file, outputs, sizeof(float));
    dense.biases = syl_next_array(file, outputs, sizeof(float));
    return dense;
}

static syl_block next_block(syl_arena *file, const sylspot_model *model) {
    syl_block block;
    block.taps = syl_next_array(file, model->taps * model->width, sizeof(float));
    block.up = syl_next_dense(file, model->width, model->hidden);
    block.down = syl_next_dense(file, model->hidden, model->width);
    return block;
}

syl_block syl_find_block(const sylspot_model *model, const syl_layers *layers, uint32_t index) {
    syl_arena file = {(uint8_t *)model->bytes, layers->first_block + index * layers->block_bytes};
    return next_block(&file, model);
}

size_t syl_find_layers(const sylspot_model *model, syl_layers *layers) {
    header h;
    memcpy(&h, model->bytes, sizeof h);
    syl_arena file = {(uint8_t *)model->bytes, SYL_HEADER_BYTES};
    layers->conv1 = syl_next_array(&file, 10 * model->channels, sizeof(float));
    layers->conv2 = syl_next_dense(&file, 9 * model->channels, model->channels);
    layers->project = syl_next_dense(&file, SYL_BANDS / 4 * model->channels, model->width);
    syl_arena one = {NULL, 0};
    next_block(&one, model);
    layers->first_block = file.used;
    layers->block_bytes = one.used;
    file.used += model->blocks * one.used;
    layers->output = syl_next_dense(&file, model->width, model->outputs);
    if (h.version >= 2 && h.has_spare_layer) syl_next_dense(&file, model->width, SYL_TILE_OUTPUTS);
    return file.used;
}

static int fits_tiles(uint32_t size) { return size > 0 && size <= 4096 && size % 16 == 0; }

static int is_plausible(const header *h) {
    return fits_tiles(h->channels) && fits_tiles(h->width) && fits_tiles(h->hidden) &&
           fits_tiles(h->outputs) && h->blocks <= SYL_MAX_BLOCKS && h->taps >= 2 && h->taps <= 64 &&
           h->lookahead >= SYL_MIN_LOOKAHEAD && h->lookahead <= SYL_MAX_LOOKAHEAD &&
           h->lookahead <= h->blocks && h->metadata_size <= h->size;
}

sylspot_status sylspot_load(sylspot_model *out, const void *bytes, size_t size) {
    header h;
    if (size < sizeof h.magic || memcmp(bytes, MAGIC, sizeof h.magic)) return SYLSPOT_NOT_A_MODEL;
    if (size < SYL_HEADER_BYTES) return SYLSPOT_DAMAGED_MODEL;
    if ((uintptr_t)bytes % sizeof(float)) return SYLSPOT_MISALIGNED_MODEL;
    memcpy(&h, bytes, sizeof h);
    if (h.version > SYL_MODEL_VERSION) return SYLSPOT_NEWER_MODEL;
    size_t unchecked = offsetof(header, size);
    if (h.version == 0 || h.size != size || !is_plausible(&h) ||
        h.checksum != syl_crc32((const uint8_t *)bytes + unchecked, size - unchecked))
        return SYLSPOT_DAMAGED_MODEL;
    sylspot_model model = {bytes,    h.checksum, h.channels,  h.width,  h.hidden,
                           h.blocks, h.taps,     h.lookahead, h.outputs};
    syl_layers layers;
    if (syl_find_layers(&model, &layers) != size - h.metadata_size) return SYLSPOT_DAMAGED_MODEL;
    *out = model;
    return SYLSPOT_OK;
}
