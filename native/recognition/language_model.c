#include "language_model.h"

#include <string.h>

#include "../base/arena.h"
#include "../network/model.h"

#define MAGIC "SYLSPOTN"

enum { MAX_COUNT = (1 << 24) - 1, MAX_BYTES = 1 << 30, MAX_UNITS = 256, TONE_SETS = 32 };

typedef struct {
    char magic[8];
    uint32_t version, checksum; /* the checksum covers all that follows it */
    uint32_t size, metadata_size, text_size;
    uint32_t order, unit_count, branch_count, word_count, counts[SYL_MAX_ORDER];
} header;

static int is_plausible(const header *h) {
    if (h->order < 1 || h->order > SYL_MAX_ORDER || h->counts[0] <= SYL_END_TOKEN) return 0;
    for (uint32_t k = 0; k < h->order; k++)
        if (h->counts[k] > MAX_COUNT) return 0;
    return h->size <= MAX_BYTES && h->metadata_size <= h->size && h->text_size <= h->size &&
           h->unit_count >= 1 && h->unit_count <= MAX_UNITS && h->branch_count >= 1 &&
           h->branch_count <= MAX_COUNT && h->word_count <= MAX_COUNT;
}

/* Returns the size that the header implies. */
static size_t find_arrays(syl_language_model *lm, const header *h, const void *bytes) {
    syl_arena file = {(uint8_t *)bytes, SYL_LM_HEADER_BYTES};
    *lm = (syl_language_model){.order = h->order, .unit_count = h->unit_count,
                               .branch_count = h->branch_count, .word_count = h->word_count,
                               .metadata_size = h->metadata_size};
    for (uint32_t k = 0; k < h->order; k++) {
        lm->counts[k] = h->counts[k];
        lm->grams[k] = syl_next_array(&file, h->counts[k], sizeof(uint32_t));
        if (k + 1 < h->order) lm->contexts[k] = syl_next_array(&file, h->counts[k] + 1, sizeof(uint32_t));
    }
    lm->branches = syl_next_array(&file, h->branch_count + 1, sizeof(syl_branch));
    lm->words = syl_next_array(&file, h->word_count, sizeof(uint32_t));
    lm->spellings = syl_next_array(&file, h->counts[0] + 1, sizeof(uint32_t));
    lm->text = syl_next_array(&file, h->text_size, 1);
    lm->metadata = syl_next_array(&file, 0, 1);
    return file.used + h->metadata_size;
}

/* Whether the `count` ranges follow each other, none past `end` or longer than `longest`. */
static int ranges_hold(const uint32_t *starts, uint32_t count, int shift, uint32_t end, uint32_t longest) {
    for (uint32_t i = 0; i < count; i++)
        if ((starts[i + 1] >> shift) - (starts[i] >> shift) > longest) return 0;
    return starts[count] >> shift <= end;
}

static int indexes_hold(const syl_language_model *lm, uint32_t text_size) {
    for (uint32_t k = 0; k + 1 < lm->order; k++)
        if (!ranges_hold(lm->contexts[k], lm->counts[k], 8, lm->counts[k + 1], MAX_COUNT)) return 0;
    for (const syl_branch *b = lm->branches; b < lm->branches + lm->branch_count; b++)
        if (b->first_child <= (uint32_t)(b - lm->branches) || b->first_child > b[1].first_child ||
            b[1].first_child > lm->branch_count || b->first_word > b[1].first_word ||
            b[1].first_word > lm->word_count || b->unit >= lm->unit_count || b->tones >= TONE_SETS)
            return 0;
    for (uint32_t i = 0; i < lm->word_count; i++)
        if (lm->words[i] >> 8 >= lm->counts[0]) return 0;
    return ranges_hold(lm->spellings, lm->counts[0], 2, text_size, SYL_MAX_TOKEN_BYTES);
}

syl_lm_status syl_load_language_model(syl_language_model *out, const void *bytes, size_t size) {
    header h;
    if (size < sizeof h.magic || memcmp(bytes, MAGIC, sizeof h.magic)) return SYL_NOT_AN_LM;
    if (size < SYL_LM_HEADER_BYTES || (uintptr_t)bytes % sizeof(uint32_t)) return SYL_DAMAGED_LM;
    memcpy(&h, bytes, sizeof h);
    if (h.version > SYL_LM_VERSION) return SYL_NEWER_LM;
    size_t unchecked = offsetof(header, size);
    if (h.version == 0 || h.size != size || !is_plausible(&h) || find_arrays(out, &h, NULL) != size ||
        h.checksum != syl_crc32((const uint8_t *)bytes + unchecked, size - unchecked))
        return SYL_DAMAGED_LM;
    find_arrays(out, &h, bytes);
    return indexes_hold(out, h.text_size) ? SYL_LM_OK : SYL_DAMAGED_LM;
}

static int backoff(const uint32_t *context) { return (int)(*context & 255) - SYL_BACKOFF_ZERO; }

static int32_t find(const uint32_t *grams, const uint32_t *context, uint32_t token) {
    uint32_t low = context[0] >> 8, count = (context[1] >> 8) - low;
    if (!count) return -1;
    for (uint32_t half; (half = count / 2); count -= half) low += grams[low + half] >> 8 <= token ? half : 0;
    return grams[low] >> 8 == token ? (int32_t)low : -1;
}

/* Forgets the oldest tokens while no n-gram goes on from them, so that more paths can merge.
 * Returns their back-offs, which any next token would pay. */
static int shorten(const syl_language_model *lm, syl_context *context) {
    int cost = 0;
    context->id = 0;
    for (int k = (int)lm->order - 2; k >= 0 && !context->id; k--) {
        if (context->places[k] < 0) continue;
        const uint32_t *entry = lm->contexts[k] + context->places[k];
        if (entry[0] >> 8 < entry[1] >> 8) {
            context->id = (uint32_t)(k + 1) << 24 | (uint32_t)context->places[k];
        } else {
            cost += backoff(entry);
            context->places[k] = -1;
        }
    }
    return cost;
}

syl_context syl_first_context(const syl_language_model *lm) {
    syl_context context = {0, {SYL_START_TOKEN, -1, -1, -1}};
    shorten(lm, &context);
    return context;
}

int syl_token_cost(const syl_language_model *lm, const syl_context *context, uint32_t token,
                   syl_context *next) {
    int cost = lm->grams[0][token] & 255;
    *next = (syl_context){0, {(int32_t)token, -1, -1, -1}};
    for (uint32_t k = 1; k < lm->order; k++) {
        if (context->places[k - 1] < 0) continue;
        const uint32_t *entry = lm->contexts[k - 1] + context->places[k - 1];
        int32_t place = find(lm->grams[k], entry, token);
        cost = place < 0 ? cost + backoff(entry) : (int)(lm->grams[k][place] & 255);
        if (k + 1 < lm->order) next->places[k] = place;
    }
    return token == SYL_END_TOKEN ? cost : cost + shorten(lm, next);
}
