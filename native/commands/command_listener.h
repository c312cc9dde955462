/* Decides when to search for a command, and when one is over. */
#ifndef SYLSPOT_COMMAND_LISTENER_H
#define SYLSPOT_COMMAND_LISTENER_H

#include "command_parts.h"
#include "command_result.h"
#include "observer.h"

typedef struct {
    syl_observer observer; /* first, so that it stands for the whole */
    syl_command_frames frames;
    syl_command_search search;
    syl_command_result results[SYL_MOST_COMMANDS]; /* held, while they may yet be taken back */
    int result_count, held_frames, held_speech_frames;
    syl_command_part *parts; /* of the command that was judged last */
    int part_count;
    sylspot_command_fn on_command;
    void *user;
    int lookahead, needs_keyword, is_listening, is_hopeless;
    int follows_command; /* and not a keyword, so that only a conjunction starts another */
    int64_t frame;                /* the next to be scored; negative until the lookahead has passed */
    int64_t first_frame, next_frame; /* of the search */
    int64_t opening_frame, closing_frame; /* between which a command may start */
    int speech_frames, quiet_frames, loudest_db;
} syl_listener;

/* `memory` has sylspot_commands_size() bytes. */
syl_listener *syl_listener_init(void *memory, const sylspot_grammar *grammar, int lookahead, int needs_keyword,
                                sylspot_command_fn on_command, void *user);

/* For one that needs no keyword: the frames of this stream before `frame` are only context. */
void syl_listen_from(syl_listener *listener, int64_t frame);

syl_listener *syl_listener_in(void *memory);

#endif
