#include "n_best.h"

#include <string.h>

#include "../base/fastmath.h"

/* Among those not yet read, which start at `first`. */
static void queue(syl_n_best *list, int first, syl_detour detour) {
    int at = list->detour_count;
    if (at < SYL_MAX_DETOURS)
        list->detour_count++;
    else if (--at < first || detour.score <= list->detours[at].score)
        return;
    for (; at > first && detour.score > list->detours[at - 1].score; at--) list->detours[at] = list->detours[at - 1];
    list->detours[at] = detour;
}

static uint32_t taken(const syl_n_best *list, int detour, uint32_t leader) {
    for (; detour > 0; detour = list->detours[detour].parent)
        if (list->detours[detour].leader == leader) return list->detours[detour].rival;
    return leader;
}

/* Two space markers that meet are a space. The hash leaves spaces out: they cannot be heard. */
static void prepend(syl_text *text, const syl_language_model *lm, uint32_t token, int space_follows) {
    const uint32_t *spelling = lm->spellings + token, size = (spelling[1] >> 2) - (spelling[0] >> 2);
    if (size >= text->start) return;
    if (space_follows && *spelling & SYL_SPACE_AFTER) text->bytes[--text->start] = ' ';
    text->start -= size;
    memcpy(text->bytes + text->start, lm->text + (*spelling >> 2), size);
    for (uint32_t i = size; i--;)
        if (text->bytes[text->start + i] != ' ')
            text->hash = (text->hash ^ (uint8_t)text->bytes[text->start + i]) * 16777619u;
}

/* Spells a path, and queues each way to leave it before its own last detour. */
static void read_path(syl_n_best *list, const syl_beam *beam, uint32_t leader, int index, syl_text *text) {
    const syl_arc *arcs = beam->arcs;
    const syl_detour own = list->detours[index];
    int space_follows = 0;
    text->start = SYL_MAX_TEXT_BYTES;
    text->hash = 2166136261u;
    text->score = own.score;
    while (leader) {
        for (uint32_t rival = arcs[leader].rival; rival && leader < own.leader; rival = arcs[rival].rival)
            queue(list, index + 1,
                  (syl_detour){own.score + arcs[rival].score - arcs[leader].score, index, leader, rival});
        const syl_arc *arc = arcs + taken(list, index, leader);
        if (arc->token != SYL_END_TOKEN) {
            prepend(text, beam->lm, arc->token, space_follows);
            space_follows = beam->lm->spellings[arc->token] & SYL_SPACE_BEFORE;
        }
        leader = arc->before;
    }
}

/* Each text's share among them all, and one more: that none is right. That one explains every
 * sound perfectly, at a price for each. */
static void weigh(syl_n_best *list, const syl_beam_tuning *tuning) {
    const float unheard = -tuning->unheard_loss - tuning->unheard_loss_per_unit * (float)list->unit_count;
    const float best = syl_max(list->texts->score, unheard);
    float total = syl_exp(tuning->sharpness * (unheard - best));
    for (syl_text *text = list->texts; text < list->texts + list->text_count; text++)
        total += text->confidence = syl_exp(syl_min(tuning->sharpness * (text->score - best), 0));
    for (int i = 0; i < list->text_count; i++) list->texts[i].confidence /= total;
}

void syl_find_n_best(syl_n_best *out, const syl_beam *beam, uint32_t last, int units) {
    out->detours[0] = (syl_detour){beam->arcs[last].score, 0, UINT32_MAX, 0};
    out->detour_count = 1;
    out->text_count = 0;
    out->unit_count = units;
    for (int i = 0; i < out->detour_count && out->text_count < SYL_MAX_TEXTS; i++) {
        syl_text *text = out->texts + out->text_count, *same = out->texts;
        read_path(out, beam, last, i, text);
        while (same->hash != text->hash) same++;
        out->text_count += same == text;
    }
    weigh(out, beam->tuning);
}
