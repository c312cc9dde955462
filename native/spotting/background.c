#include "background.h"

#include <string.h>

#define LEAST_EXPECTED 0.01f /* lower lets a few frames of a strong accent cost a whole keyword */

void syl_tally_add(syl_tally *total, const syl_tally *more) {
    total->entropy += more->entropy;
    total->unsure += more->unsure;
    total->units += more->units;
}

static size_t outputs_in_use(const sylspot_list *list) {
    size_t used = 0;
    for (const syl_language *each = list->languages; each < list->languages + list->language_count; each++) {
        const size_t end = (size_t)each->blank + 1 + each->initial_count + each->final_count;
        used = end > used ? end : used;
    }
    return used;
}

void syl_background_place(syl_background *background, syl_arena *arena, const sylspot_list *list) {
    const size_t outputs = outputs_in_use(list);
    background->list = list;
    background->outputs = outputs;
    background->scores = syl_take(arena, SYL_KEPT_FRAMES * outputs, sizeof(int16_t));
    background->tallies = syl_take(arena, SYL_KEPT_FRAMES * list->language_count, sizeof(syl_tally));
    background->foreign = syl_take(arena, SYL_KEPT_FRAMES, sizeof(float));
    background->tones = syl_take(arena, SYL_KEPT_FRAMES, sizeof(syl_tone_frame));
    background->previous = syl_take(arena, outputs, sizeof(float));
    background->current = syl_take(arena, outputs, sizeof(float));
}

void syl_background_reset(syl_background *background) {
    memset(background->previous, 0, background->outputs * sizeof(float));
}

static void score_against(float background, const float *logits, int16_t *scores, int count) {
    for (int i = 0; i < count; i++)
        scores[i] = (int16_t)(-syl_max(syl_loss(logits[i], background), 0) * SYL_NAT - 0.5f);
}

static void allow_accents(const syl_language *language, float loss, const float *logits,
                          int16_t *scores, float background) {
    for (int i = 0; i < language->accent_count; i++) {
        syl_accent accent = language->accents[i];
        int16_t other;
        score_against(background + loss, logits + accent.other, &other, 1);
        if (other > scores[accent.unit]) scores[accent.unit] = other;
    }
}

static void normalize(const syl_language *language, const syl_tuning *tuning, const float *logits,
                      int16_t *scores, float *probabilities, syl_tally *tally) {
    const int finals = 1 + language->initial_count, count = finals + language->final_count;
    const syl_softmax softmax = syl_find_softmax(logits, count, probabilities);
    const float background = tuning->backgrounds ? softmax.best : softmax.best + softmax.unsure;
    score_against(background, logits, scores, count);
    if (tuning->backgrounds == 3) {
        const float noise = logits[0], final = syl_highest(logits + finals, language->final_count);
        score_against(syl_highest(logits, finals), logits + 1, scores + 1, language->initial_count);
        score_against(syl_max(noise, final), logits + finals, scores + finals, language->final_count);
    }
    allow_accents(language, tuning->accent_loss, logits, scores, background);
    tally->entropy = softmax.entropy;
    tally->unsure = softmax.unsure;
}

static float rise(const float *before, const float *now, int count) {
    float total = 0;
    for (int i = 0; i < count; i++) total += syl_max(now[i] - before[i], 0);
    return total;
}

static float foreignness(const sylspot_list *list, const float *logits) {
    if (!list->heard_count) return 0;
    float probabilities[SYL_MAX_HEARD], expected = 0;
    syl_find_softmax(logits + list->first_heard, list->heard_count, probabilities);
    for (int i = 0; i < list->heard_count; i++)
        if (list->expected >> i & 1) expected += probabilities[i];
    return -syl_log(syl_max(expected, LEAST_EXPECTED));
}

static syl_cues repeat(syl_background *background, int64_t frame) {
    const size_t now = (size_t)(frame % SYL_KEPT_FRAMES), before = (size_t)((frame - 1) % SYL_KEPT_FRAMES);
    const size_t outputs = background->outputs, languages = background->list->language_count;
    memcpy(background->scores + now * outputs, background->scores + before * outputs, outputs * sizeof(int16_t));
    for (size_t i = 0; i < languages; i++) {
        background->tallies[now * languages + i] = background->tallies[before * languages + i];
        background->tallies[now * languages + i].units = 0;
    }
    background->foreign[now] = background->foreign[before];
    background->tones[now] = background->tones[before];
    return (syl_cues){.speech = background->speech};
}

syl_cues syl_background_push(syl_background *background, int64_t frame, const float *logits) {
    if (!logits) return repeat(background, frame);
    const sylspot_list *list = background->list;
    int16_t *scores = background->scores + frame % SYL_KEPT_FRAMES * background->outputs;
    syl_tone_frame *tones = background->tones + frame % SYL_KEPT_FRAMES;
    syl_cues cues = {0, 0, 0};
    tones->weight = 0;
    background->foreign[frame % SYL_KEPT_FRAMES] = foreignness(list, logits);
    for (uint32_t i = 0; i < list->language_count; i++) {
        const syl_language *language = list->languages + i;
        float *now = background->current + language->blank;
        const float *before = background->previous + language->blank;
        syl_tally *tally = background->tallies + frame % SYL_KEPT_FRAMES * list->language_count + i;
        normalize(language, &list->tuning, logits + language->blank, scores + language->blank, now, tally);
        const int finals = 1 + language->initial_count;
        const float initials_begun = rise(before + 1, now + 1, language->initial_count);
        tally->units = initials_begun + rise(before + finals, now + finals, language->final_count);
        const float onset = language->monosyllabic ? initials_begun : tally->units;
        cues.speech = syl_max(cues.speech, 1 - now[0]);
        cues.onset = syl_max(cues.onset, onset);
        if (language->monosyllabic) {
            cues.initial = syl_max(cues.initial, onset);
            tones->weight = syl_sum(now + finals, language->final_count);
        }
    }
    syl_find_tone_losses(logits + list->first_tone, tones->losses);
    float *spare = background->previous;
    background->previous = background->current;
    background->current = spare;
    background->speech = cues.speech;
    return cues;
}
