/* The tables of compiled commands. They are trusted: only the compiler writes them.
 *
 * States and arcs form a graph with no cycle. An arc is any one wording of a tree of sounds: a
 * word, or all of a list's values. Every arc for the same word or list shares that tree. One more
 * tree holds the asides, which may be said between any two parts. */
#ifndef SYLSPOT_COMMAND_GRAMMAR_H
#define SYLSPOT_COMMAND_GRAMMAR_H

#include "../base/roles.h"
#include "../network/losses.h"
#include "../sylspot.h"

enum { SYL_LOSS_STEPS = 8 };                          /* to one nat */
enum { SYL_MOST_COMMANDS = 3, SYL_MOST_ASIDES = 6 }; /* in one utterance */

/* The kinds of wording. A command must beat its rivals, so the search follows those too. */
enum {
    SYL_WORD,
    SYL_RIVAL,       /* what could be taken for a word of its tree, and gives no command */
    SYL_FILLER,      /* an aside that means nothing */
    SYL_CONJUNCTION, /* the same, or else it starts another command */
    SYL_NEGATION,    /* an aside that forbids the command, or takes it back */
    SYL_WORDING_KINDS
};

/* Each of these two ends where the next begins, and a last one only gives that end. */
typedef struct {
    uint32_t first_arc;
    int32_t ending; /* or -1, if no command ends here */
    uint8_t goes_on; /* more words could change what it means */
    uint8_t has_prefix; /* a word that starts here has one that sounds like an aside, as un- does */
} syl_state;

typedef struct {
    uint32_t first_child, first_wording; /* the wordings that end with it */
    uint8_t phone, tones;                /* a bit for each accepted tone; none accepts all */
    uint8_t role;                        /* which kind of part it starts, if any */
} syl_grammar_node;

/* Texts are places in `letters`, and place 0 is empty. Arc 0 leads to the first state, and its
 * root is that of the asides. */
typedef struct {
    uint32_t to, root; /* a state, and a node; no tree has node 0 */
    uint32_t slot;     /* the text that names it, if it fills one */
    uint8_t spaced;    /* a space is written before it */
    uint8_t matters;   /* two commands that differ in it are rivals, as if it were a slot */
} syl_grammar_arc;

typedef struct {
    uint32_t text, value;
    uint8_t kind;
} syl_wording;

typedef struct {
    uint32_t text;
    float number;
    uint8_t is_text;
} syl_value;

/* A slot that a command fills whatever is said. */
typedef struct {
    uint32_t slot, value;
} syl_setting;

/* Of two with the same words, the earlier is meant. */
typedef struct {
    uint32_t intent, first_setting, setting_count;
    uint32_t meaning; /* equal for two with the same intent and settings */
} syl_command_ending;

/* What is weighed of each part of a command, for the odds that something else was said there. */
enum {
    SYL_REFUSAL_BIAS,
    SYL_REFUSAL_LOSS,
    SYL_REFUSAL_LOG_LOSS,
    SYL_REFUSAL_PHONES,
    SYL_REFUSAL_ENTROPY,
    SYL_REFUSAL_PAIR_LOSS, /* of it and its worse neighbour, which may share a wrong word's loss */
    SYL_REFUSAL_PAIR_PHONES,
    SYL_REFUSAL_LENGTH,    /* of the command */
    SYL_REFUSAL_LEAD,      /* 1 for the sound before the first word */
    SYL_REFUSAL_WEAK,      /* 1 for each of these roles */
    SYL_REFUSAL_DECISIVE,
    SYL_REFUSAL_CAPPED, /* its loss with a cap on each frame; what lies over that, the network was sure of */
    SYL_REFUSAL_FEATURES
};

/* sylspot/_grammar/tuning.py gives the values, and what each of them trades. */
typedef struct {
    float beam, most_loss, passing_loss, sharing_loss, tone_weight, most_tone_loss, speech_loss, sharpness;
    float aside_loss, prefix_loss, rival_loss, reuse_loss, min_confidence;
    int32_t max_hypotheses, end_frames, pause_frames, give_up_frames, wait_frames;
    float weights[SYL_REFUSAL_FEATURES];
} syl_command_tuning;

struct sylspot_grammar {
    uint32_t model_checksum;
    uint32_t head_count, phone_count, state_count, arc_count, node_count, wording_count;
    uint32_t value_count, setting_count, ending_count, letter_count;
    uint32_t most_parts, most_letters, most_slots; /* the first of an utterance, and the others of a command */
    uint16_t first_tone;                           /* among the network's outputs */
    const syl_head *heads;   /* the first is the language that is spoken */
    const syl_phone *phones; /* phone n is the blank of head n, for as many as there are heads */
    const syl_state *states;
    const syl_grammar_arc *arcs;
    const syl_grammar_node *nodes;
    const syl_wording *wordings;
    const syl_value *values;
    const syl_setting *settings;
    const syl_command_ending *endings;
    const uint8_t *letters; /* UTF-8, with a zero after each text */
    syl_command_tuning tuning;
};

#endif
