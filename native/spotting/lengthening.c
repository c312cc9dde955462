#include "lengthening.h"

enum {
    SURE_LOSS = 3 * SYL_NAT, /* a syllable that loses more was not recognized */
    TIED_LOSS = SYL_NAT      /* a longer segment this close holds the whole of the same syllable */
};
#define PACE_WEIGHT 0.3f /* of the latest syllable; higher follows a change of tempo, and noise */

void syl_lengthening_reset(syl_lengthening *lengthening) { *lengthening = (syl_lengthening){0}; }

void syl_lengthening_offer(syl_lengthening *lengthening, const syl_rival *syllable, int32_t score,
                           int64_t start_frame, int64_t end_frame) {
    int32_t least = lengthening->syllable ? lengthening->score - TIED_LOSS : -SURE_LOSS;
    if (syllable->mean_frames <= 0 || score < least) return;
    lengthening->syllable = syllable;
    lengthening->score = score;
    lengthening->start_frame = start_frame;
    lengthening->end_frame = end_frame;
}

void syl_lengthening_judge(syl_lengthening *l, syl_boundaries *boundaries) {
    syl_boundary *boundary = syl_boundary_at(boundaries, 0);
    if (boundary->type == SYL_PHRASE || !boundaries->tuning->typed_boundaries) {
        syl_lengthening_reset(l);
    } else if (l->syllable) {
        /* A boundary inside a syllable has counted it already, and too short. */
        if (l->start_frame >= l->counted_frame) l->earlier_pace = l->pace;
        float frames = (float)(l->end_frame - l->start_frame), pace = l->earlier_pace;
        float longest = l->syllable->mean_frames + boundaries->tuning->lengthening * l->syllable->deviation;
        boundary->lengthened = pace > 0 && frames > pace * longest;
        l->pace = pace + (frames / l->syllable->mean_frames - pace) * (pace > 0 ? PACE_WEIGHT : 1);
        l->counted_frame = l->end_frame;
        l->syllable = NULL;
    }
}
