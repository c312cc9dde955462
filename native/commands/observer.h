/* A stage that is given the network's logits after the decoder has. The spotter reaches it through
 * pointers, so that a program with no commands links none of their code. */
#ifndef SYLSPOT_OBSERVER_H
#define SYLSPOT_OBSERVER_H

#include "../frontend/frontend.h"
#include "../sylspot.h"

typedef struct syl_observer syl_observer;

struct syl_observer {
    void (*push)(syl_observer *self, const syl_features *features, const float *logits);
    void (*wake)(syl_observer *self, int64_t frame); /* at which a keyword ended */
    void (*finish)(syl_observer *self);              /* ends the stream */
    int64_t sample_count;                            /* of the stream, which no result may outlast */
};

void syl_set_observer(sylspot *spotter, syl_observer *observer);

const sylspot_model *syl_model_of(const sylspot *spotter);
int syl_has_keywords(const sylspot *spotter);

#endif
