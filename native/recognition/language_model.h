/* A language model file, read in place. docs/formats.md describes it. */
#ifndef SYLSPOT_LANGUAGE_MODEL_H
#define SYLSPOT_LANGUAGE_MODEL_H

#include "../sylspot.h"

enum {
    SYL_LM_VERSION = 1,
    SYL_LM_HEADER_BYTES = 128,
    SYL_MAX_ORDER = 5,
    SYL_COST_STEPS = 8,    /* to one nat */
    SYL_BACKOFF_ZERO = 64, /* a back-off may be a gain */
    SYL_MAX_TOKEN_BYTES = 255,
    SYL_START_TOKEN = 0,
    SYL_END_TOKEN = 1,
    SYL_SPACE_BEFORE = 1,
    SYL_SPACE_AFTER = 2
};

typedef enum { SYL_LM_OK, SYL_NOT_AN_LM, SYL_NEWER_LM, SYL_DAMAGED_LM } syl_lm_status;

/* Readings share their beginnings in a tree. A node's children and words end where those of the
 * next node start. */
typedef struct {
    uint32_t first_child, first_word;
    uint8_t unit;
    uint8_t tones;      /* a bit for each accepted tone; none accepts all */
    uint8_t least_cost; /* of the tokens below it, with no context */
    uint8_t spare;
} syl_branch;

/* The arrays of u32 hold a number in their high 24 bits, and a cost in the low 8. */
typedef struct {
    uint32_t order, unit_count, branch_count, word_count, counts[SYL_MAX_ORDER];
    const uint32_t *grams[SYL_MAX_ORDER];    /* last token, and its cost */
    const uint32_t *contexts[SYL_MAX_ORDER]; /* first longer n-gram, and the back-off */
    const syl_branch *branches;
    const uint32_t *words;     /* token, and the cost of this reading of it */
    const uint32_t *spellings; /* a token's start in `text`, times 4, plus its spaces */
    const char *text, *metadata;
    uint32_t metadata_size;
} syl_language_model;

/* Checks every index, so that the search need not. `bytes` must be aligned to 4. */
syl_lm_status syl_load_language_model(syl_language_model *out, const void *bytes, size_t size);

/* What has been said, as far back as the model looks. */
typedef struct {
    uint32_t id; /* equal for two contexts that predict alike */
    int32_t places[SYL_MAX_ORDER - 1]; /* of its last 1, 2, ... tokens among the n-grams, or -1 */
} syl_context;

syl_context syl_first_context(const syl_language_model *lm);

/* The cost of `token` after `context`, in steps. */
int syl_token_cost(const syl_language_model *lm, const syl_context *context, uint32_t token,
                   syl_context *next);

#endif
