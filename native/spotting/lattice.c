#include "lattice.h"

#include "../base/fastmath.h"

#define LEAST_TONE_WEIGHT 1e-4f /* a segment with no final still needs an average */

static int32_t higher(int32_t a, int32_t b) { return a > b ? a : b; }

int syl_counts_misses(const syl_tuning *tuning) {
    return tuning->missed_syllables < 1 || tuning->missed_units < 1;
}

/* Row 0 is for any tone, and scores nothing. */
static void number_tone_sets(syl_lattice *lattice, const sylspot_list *list) {
    uint32_t used = 0;
    for (int tone = 0; tone < SYL_TONES; tone++) used |= 1ul << (1 << tone);
    for (uint32_t i = 0; i < list->node_count; i++) used |= 1ul << list->nodes[i].tones;
    lattice->tone_row_count = 1;
    for (int set = 0; set < SYL_TONE_SETS; set++)
        lattice->tone_rows[set] = set && used >> set & 1 ? (uint8_t)lattice->tone_row_count++ : 0;
}

void syl_lattice_place(syl_lattice *lattice, syl_arena *arena, const sylspot_list *list, int capacity) {
    int32_t sounds = 0, rivals = 0;
    lattice->list = list;
    lattice->capacity = capacity;
    lattice->syllable_count = 0;
    for (uint32_t i = 0; i < list->language_count; i++) {
        lattice->syllable_count += list->languages[i].syllable_count;
        sounds = higher(sounds, list->languages[i].sound_count);
        rivals = higher(rivals, list->languages[i].rival_count);
    }
    number_tone_sets(lattice, list);
    lattice->syllables = syl_take(arena, capacity * lattice->syllable_count, sizeof(syl_scores));
    lattice->tones = syl_take(arena, capacity * lattice->tone_row_count, sizeof(syl_scores));
    lattice->bests = syl_take(arena, capacity * lattice->syllable_count, sizeof(int16_t));
    lattice->standings = NULL;
    if (syl_counts_misses(&list->tuning))
        lattice->standings = syl_take(arena, capacity * lattice->syllable_count, sizeof(uint16_t));
    lattice->tallies = syl_take(arena, (size_t)capacity * list->language_count, sizeof(syl_tally));
    lattice->foreign = syl_take(arena, (size_t)capacity, sizeof(float));
    lattice->in_unit = syl_take(arena, (size_t)sounds, sizeof(int32_t));
    lattice->before_unit = syl_take(arena, (size_t)sounds, sizeof(int32_t));
    lattice->rivals = syl_take(arena, (size_t)rivals, sizeof(int16_t));
    lattice->top = syl_take(arena, (size_t)list->tuning.top_n, sizeof(int16_t));
}

/* The start of segment k, or NULL if it is longer than a syllable can be. */
static const syl_boundary *segment_start(const syl_boundaries *boundaries, int k) {
    const syl_boundary *start = k < SYL_SEGMENTS ? syl_boundary_at(boundaries, k + 1) : NULL;
    int64_t end_frame = syl_boundary_at(boundaries, 0)->frame;
    return start && end_frame - start->resume_frame <= boundaries->tuning->max_frames ? start : NULL;
}

/* One step back in time of a Viterbi search through all sounds at once. Blanks may lie anywhere. */
static void step_back(syl_lattice *lattice, const syl_language *language, const int16_t *scores) {
    int32_t *restrict in_unit = lattice->in_unit, *restrict before_unit = lattice->before_unit;
    const int32_t blank = scores[language->blank];
    for (int i = language->sound_count - 1; i > 0; i--) {
        syl_sound sound = language->sounds[i];
        in_unit[i] = higher(in_unit[i], before_unit[sound.parent]) + scores[sound.output];
        before_unit[i] = higher(in_unit[i], before_unit[i] + blank);
    }
    before_unit[0] += blank;
}

/* Few scores enter the sorted `top`, so most cost one comparison. */
static int16_t nth_highest(const int16_t *scores, int count, int n, int16_t *restrict top) {
    int16_t last = SYL_IMPOSSIBLE;
    for (int i = 0; i < n; i++) top[i] = last;
    for (int i = 0; i < count; i++) {
        if (scores[i] <= last) continue;
        int at = n - 1;
        for (; at && top[at - 1] < scores[i]; at--) top[at] = top[at - 1];
        top[at] = scores[i];
        last = top[n - 1];
    }
    return last;
}

/* Returns the score of the Nth rival. */
static int32_t keep_top(syl_lattice *lattice, const syl_language *language, int k, size_t first_syllable) {
    const syl_tuning *tuning = &lattice->list->tuning;
    syl_scores *out = lattice->syllables + first_syllable;
    int16_t *bests = lattice->bests + first_syllable;
    for (int i = 0; i < language->rival_count; i++)
        lattice->rivals[i] = (int16_t)higher(lattice->before_unit[language->rivals[i].sound], SYL_IMPOSSIBLE);
    int32_t last = nth_highest(lattice->rivals, language->rival_count, tuning->top_n, lattice->top);
    for (int i = 0; i < language->syllable_count; i++) {
        syl_syllable syllable = language->syllables[i];
        /* A syllable that was not heard is the less likely, the rarer it is. */
        int32_t floor = higher(last - tuning->floor_margin - syllable.information, SYL_IMPOSSIBLE);
        float score = (float)higher(lattice->before_unit[syllable.sound], floor);
        score -= score * score * (language->loss_growth / SYL_NAT);
        out[i].of[k] = (int16_t)syl_max(score, SYL_IMPOSSIBLE);
        bests[i] = (int16_t)higher(bests[i], out[i].of[k]);
    }
    return last;
}

static void note_standings(const syl_lattice *lattice, const syl_language *language, int k, int32_t last,
                           uint16_t *standings) {
    uint8_t appears[UINT8_MAX + 1] = {1}; /* for each unit; a syllable with no initial misses none */
    for (int i = 0; i < language->rival_count; i++)
        if (lattice->rivals[i] >= last)
            appears[language->rivals[i].initial] = appears[language->rivals[i].final] = 1;
    for (int i = 0; i < language->syllable_count; i++) {
        syl_syllable syllable = language->syllables[i];
        if (lattice->before_unit[syllable.sound] >= last) continue;
        int standing = SYL_NO_UNIT_APPEARS - appears[syllable.initial] - appears[syllable.final];
        standings[i] |= (uint16_t)(standing << 2 * k);
    }
}

static void offer_best_rival(syl_lattice *lattice, const syl_language *language, int64_t start_frame,
                             int64_t end_frame) {
    int best = 0;
    for (int i = 1; i < language->rival_count; i++)
        if (lattice->rivals[i] > lattice->rivals[best]) best = i;
    syl_lengthening_offer(&lattice->lengthening, language->rivals + best, lattice->rivals[best], start_frame,
                          end_frame);
}

static void score_syllables(syl_lattice *lattice, const syl_language *language,
                            const syl_boundaries *boundaries, const syl_background *background,
                            size_t first_syllable) {
    for (size_t i = first_syllable; i < first_syllable + language->syllable_count; i++) {
        for (int k = 0; k < SYL_SEGMENTS; k++) lattice->syllables[i].of[k] = SYL_IMPOSSIBLE;
        lattice->bests[i] = SYL_IMPOSSIBLE;
        if (lattice->standings) lattice->standings[i] = 0;
    }
    for (int i = 0; i < language->sound_count; i++)
        lattice->in_unit[i] = lattice->before_unit[i] = SYL_IMPOSSIBLE;
    lattice->before_unit[0] = 0;
    int64_t end_frame = syl_boundary_at(boundaries, 0)->frame, frame = end_frame;
    const syl_boundary *start;
    for (int k = 0; (start = segment_start(boundaries, k)); k++) {
        while (frame > start->resume_frame)
            step_back(lattice, language,
                      background->scores + --frame % SYL_KEPT_FRAMES * background->outputs);
        if (end_frame - frame >= lattice->list->tuning.min_frames) {
            int32_t last = keep_top(lattice, language, k, first_syllable);
            if (lattice->standings) note_standings(lattice, language, k, last, lattice->standings + first_syllable);
            if (lattice->list->tuning.marks_lengthening) offer_best_rival(lattice, language, frame, end_frame);
        }
        if (language->monosyllabic && start->type == SYL_HARD) break;
    }
}

static void score_tones(const syl_lattice *lattice, const syl_boundaries *boundaries,
                        const syl_background *background, syl_scores *rows) {
    const syl_tuning *tuning = &lattice->list->tuning;
    float sums[SYL_TONES] = {0}, total_weight = 0;
    syl_scores single[SYL_TONES] = {{{0}}};
    int64_t frame = syl_boundary_at(boundaries, 0)->frame;
    const syl_boundary *start;
    for (int k = 0; (start = segment_start(boundaries, k)); k++) {
        while (frame > start->resume_frame) {
            const syl_tone_frame *heard = background->tones + --frame % SYL_KEPT_FRAMES;
            float weight = heard->weight + LEAST_TONE_WEIGHT;
            total_weight += weight;
            for (int tone = 0; tone < SYL_TONES; tone++) sums[tone] -= weight * heard->losses[tone];
        }
        for (int tone = 0; tone < SYL_TONES; tone++) {
            float score = sums[tone] / total_weight * tuning->tone_weight * SYL_NAT;
            single[tone].of[k] = (int16_t)(syl_max(score, -tuning->tone_floor) - 0.5f);
        }
    }
    rows[0] = (syl_scores){{0}};
    for (int set = 1; set < SYL_TONE_SETS; set++) {
        if (!lattice->tone_rows[set]) continue;
        int16_t *best = rows[lattice->tone_rows[set]].of;
        for (int k = 0; k < SYL_SEGMENTS; k++) best[k] = INT16_MIN;
        for (int tone = 0; tone < SYL_TONES; tone++)
            if (set >> tone & 1)
                for (int k = 0; k < SYL_SEGMENTS; k++) best[k] = (int16_t)higher(best[k], single[tone].of[k]);
    }
}

static void sum_shortest_segment(syl_lattice *lattice, const syl_boundaries *boundaries,
                                 const syl_background *background, size_t slot) {
    const uint32_t languages = lattice->list->language_count;
    const syl_boundary *start = segment_start(boundaries, 0);
    syl_tally *tallies = lattice->tallies + slot * languages;
    int64_t frame = syl_boundary_at(boundaries, 0)->frame;
    for (uint32_t i = 0; i < languages; i++) tallies[i] = (syl_tally){0, 0, 0};
    lattice->foreign[slot] = 0;
    while (start && frame > start->resume_frame) {
        const size_t kept = (size_t)(--frame % SYL_KEPT_FRAMES);
        for (uint32_t i = 0; i < languages; i++) syl_tally_add(tallies + i, background->tallies + kept * languages + i);
        lattice->foreign[slot] += background->foreign[kept];
    }
}

void syl_lattice_extend(syl_lattice *lattice, const syl_boundaries *boundaries,
                        const syl_background *background) {
    const sylspot_list *list = lattice->list;
    size_t slot = (size_t)(boundaries->newest % lattice->capacity);
    size_t first_syllable = slot * lattice->syllable_count;
    for (uint32_t i = 0; i < list->language_count; i++) {
        score_syllables(lattice, list->languages + i, boundaries, background, first_syllable);
        first_syllable += list->languages[i].syllable_count;
    }
    sum_shortest_segment(lattice, boundaries, background, slot);
    score_tones(lattice, boundaries, background, lattice->tones + slot * lattice->tone_row_count);
}
