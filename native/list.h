/* The tables of a compiled keyword list. They are trusted: only the compiler writes them. */
#ifndef SYLSPOT_LIST_H
#define SYLSPOT_LIST_H

#include "sylspot.h"

enum {
    SYL_NAT = 16, /* scores are log ratios in fixed point, with this many steps to one nat */
    SYL_TONES = 5,
    SYL_MAX_SYLLABLES = 40
};

/* Syllables share their endings in a tree of units. Entry 0 is the root, and parents come first. */
typedef struct {
    uint16_t parent; /* the unit that is spoken next */
    uint16_t output;
} syl_sound;

typedef struct {
    uint16_t sound;
    int16_t information; /* minus the log prior of its units */
} syl_syllable;

typedef struct {
    uint16_t blank, initial_count, final_count; /* the network's outputs, in this order */
    uint8_t monosyllabic; /* a syllable is an initial, a final and a tone, and hard boundaries stop it */
    uint16_t sound_count, rival_count, syllable_count;
    const syl_sound *sounds;
    const uint16_t *rivals;        /* the sounds that compete for a segment's top N */
    const syl_syllable *syllables; /* those that keywords use, numbered on through the languages */
} syl_language;

/* Keywords, last syllable first, as a tree in preorder: a common ending is matched once. */
typedef struct {
    uint32_t next;       /* the first node after this one's subtree */
    int32_t keyword;     /* the keyword that starts with this syllable, or -1 */
    uint16_t syllable;
    int16_t credit;      /* what a perfect match scores, from here to the keyword's end */
    int16_t deletion;    /* what it costs to find no segment for this syllable */
    int16_t threshold;   /* of the keyword */
    uint8_t tones;       /* a bit for each accepted tone; none accepts all */
    uint8_t depth;       /* 1 for a last syllable */
} syl_node;

/* sylspot/_tuning.py gives the values, and what each of them trades. */
typedef struct {
    float dip_db, hard_dip_db, pause_db, onset, hard_onset, crossing_rise;
    float tone_weight, loss_growth;
    int16_t min_frames, max_frames, max_pause_frames;
    int16_t top_n, floor_margin, tone_floor, beam, pause_bonus;
} syl_tuning;

struct sylspot_list {
    uint32_t model_checksum;
    uint32_t language_count, node_count, longest;
    uint16_t first_tone; /* among the network's outputs */
    const syl_language *languages;
    const syl_node *nodes;
    syl_tuning tuning;
};

#endif
