/* Turns the network's logits into losses, for all three searches. Everything is in nats. */
#ifndef SYLSPOT_LOSSES_H
#define SYLSPOT_LOSSES_H

#include "../base/fastmath.h"

#define SYL_MOST_NATS 60.0f

enum { SYL_TONES = 5, SYL_TONE_SETS = 32 }; /* a set has a bit for each tone */

/* A language's outputs in the network: its blank, then its units. Each has a softmax of its own. */
typedef struct {
    uint16_t blank, count;
} syl_head;

/* An output that a search uses, and the number of its head among that search's. */
typedef struct {
    uint16_t output, head;
} syl_phone;

typedef struct {
    float best;   /* the highest logit */
    float unsure; /* minus the log probability of that output */
    float entropy;
} syl_softmax;

/* Also writes each output's probability. */
syl_softmax syl_find_softmax(const float *logits, int count, float *probabilities);

/* What an output loses against a reference, which is commonly the best logit of its head. It is
 * bounded on both sides, even for the NaN that a damaged network could give. */
static inline float syl_loss(float logit, float reference) {
    return syl_max(syl_min(reference - logit, SYL_MOST_NATS), -SYL_MOST_NATS);
}

/* What each of the SYL_TONES loses against the best of them. */
void syl_find_tone_losses(const float *logits, float *losses);

#endif
