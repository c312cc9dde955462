/* Tells when the sound has not changed for a second, so that the network may rest. Its state then
 * holds that same sound, and is as good as new when something is heard. */
#ifndef SYLSPOT_GATE_H
#define SYLSPOT_GATE_H

#include "frontend.h"

enum {
    SYL_GATE_GROUPS = 8, /* of bands, so that a faint fricative shows above a hum */
    SYL_GATE_LEAD = 2    /* skipped frames that are run after all, for the soft start of a word */
};

typedef struct {
    float levels[SYL_GATE_GROUPS];
    int steady_frames, skipped_count;
    syl_features skipped[SYL_GATE_LEAD]; /* the latest, oldest first */
} syl_gate;

void syl_gate_reset(syl_gate *gate);

/* Returns 0 if the frame may be skipped, and then keeps it. */
int syl_gate_passes(syl_gate *gate, const syl_features *frame);

#endif
