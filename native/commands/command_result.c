#include "command_result.h"

#include <string.h>

void syl_command_result_place(syl_command_result *result, syl_arena *arena, const sylspot_grammar *grammar) {
    result->text = syl_take(arena, grammar->most_letters + 1, 1);
    result->slots = syl_take(arena, grammar->most_slots, sizeof(sylspot_slot));
}

/* The slots are written from the back, and one that is filled already stays. */
static void fill(sylspot_command *command, sylspot_slot *end, const sylspot_grammar *grammar, syl_setting setting) {
    const char *letters = (const char *)grammar->letters;
    const syl_value *value = grammar->values + setting.value;
    for (const sylspot_slot *slot = command->slots; slot < end; slot++)
        if (slot->name == letters + setting.slot) return;
    sylspot_slot *slot = end - ++command->slot_count;
    *slot = (sylspot_slot){letters + setting.slot, letters + value->text, value->number, value->is_text};
    command->slots = slot;
}

static int is_word(const sylspot_grammar *grammar, const syl_record *record) {
    return record->wording >= 0 && grammar->wordings[record->wording].kind == SYL_WORD;
}

/* Only what comes before a command's first word is on arc 0. */
static const syl_record *last_word(const syl_command_search *search, const syl_record *record, int later) {
    for (;; later--) {
        while (!is_word(search->grammar, record)) record = search->records + record->before;
        if (!later) return record;
        while (record->arc) record = search->records + record->before;
    }
}

void syl_write_command(syl_command_result *result, const syl_command_search *search, const syl_hypothesis *hypothesis,
                       int later) {
    const sylspot_grammar *grammar = search->grammar;
    const syl_record *record = last_word(search, search->records + hypothesis->record, later);
    const syl_command_ending *own = grammar->endings + grammar->states[grammar->arcs[record->arc].to].ending;
    const char *letters = (const char *)grammar->letters;
    sylspot_slot *slots_end = result->slots + grammar->most_slots;
    sylspot_command *command = &result->command;
    char *text = result->text + grammar->most_letters;
    *text = 0;
    *command = (sylspot_command){.intent = letters + own->intent, .slots = slots_end};
    result->last_frame = record->frame;
    for (; record->arc; record = search->records + record->before) {
        result->first_frame = record->frame;
        if (!is_word(grammar, record)) continue;
        const syl_grammar_arc *arc = grammar->arcs + record->arc;
        const syl_wording *wording = grammar->wordings + record->wording;
        const size_t length = strlen(letters + wording->text);
        text -= length;
        memcpy(text, letters + wording->text, length);
        if (arc->spaced) *--text = ' ';
        if (arc->slot) fill(command, slots_end, grammar, (syl_setting){arc->slot, wording->value});
    }
    for (uint32_t i = own->setting_count; i--;)
        fill(command, slots_end, grammar, grammar->settings[own->first_setting + i]);
    command->text = *text == ' ' ? text + 1 : text;
}
