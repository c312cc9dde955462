/* Writes out the text, intent and slots of a hypothesis. */
#ifndef SYLSPOT_COMMAND_RESULT_H
#define SYLSPOT_COMMAND_RESULT_H

#include "command_search.h"

typedef struct {
    sylspot_command command; /* its times and confidence are left to the caller */
    char *text;
    sylspot_slot *slots;
} syl_command_result;

void syl_command_result_place(syl_command_result *result, syl_arena *arena, const sylspot_grammar *grammar);
void syl_write_command(syl_command_result *result, const syl_command_search *search, const syl_hypothesis *hypothesis,
                       int32_t ending);

#endif
