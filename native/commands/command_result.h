/* Writes out the text, intent and slots of each command of a hypothesis. */
#ifndef SYLSPOT_COMMAND_RESULT_H
#define SYLSPOT_COMMAND_RESULT_H

#include "command_search.h"

typedef struct {
    sylspot_command command; /* its times and confidence are left to the caller */
    int first_frame, last_frame; /* of its phones, from the start of the search */
    char *text;
    sylspot_slot *slots;
} syl_command_result;

void syl_command_result_place(syl_command_result *result, syl_arena *arena, const sylspot_grammar *grammar);

/* `later` says how many of the hypothesis's commands come after the one to write. */
void syl_write_command(syl_command_result *result, const syl_command_search *search, const syl_hypothesis *hypothesis,
                       int later);

#endif
