/* The tables of a compiled keyword list. They are trusted: only the compiler writes them. */
#ifndef SYLSPOT_KEYWORD_LIST_H
#define SYLSPOT_KEYWORD_LIST_H

#include "../base/roles.h"
#include "../sylspot.h"

enum {
    SYL_NAT = 16, /* scores are log ratios in fixed point, with this many steps to one nat */
    SYL_MAX_SYLLABLES = 40,
    SYL_NEGATIONS = 3,
    SYL_MAX_HEARD = 16, /* languages that a network may tell apart */
    SYL_LEARNT = 128
};

/* Syllables share their endings in a tree of units. Entry 0 is the root, and parents come first. */
typedef struct {
    uint16_t parent; /* the unit that is spoken next */
    uint16_t output;
} syl_sound;

/* `initial` and `final` are the two units that stand for a syllable, counted from the blank. */
typedef struct {
    uint16_t sound;
    uint8_t initial, final;
    int16_t information; /* minus the log prior of its units */
} syl_syllable;

typedef struct {
    uint16_t sound;
    uint8_t initial, final;
    float mean_frames, deviation; /* of its duration; zero if the model does not know them */
} syl_rival;

/* A speaker may say `other` where `unit` is meant. */
typedef struct {
    uint8_t unit, other;
} syl_accent;

/* What the second look measures of a match. Each is zero for one that gets its perfect score. */
enum {
    SYL_LOSS,       /* the sum of the syllables' losses */
    SYL_BULK,       /* the log of the sum of their squares, which the first small losses raise most */
    SYL_DOUBT,      /* the network's entropy where a syllable lost */
    SYL_BREAKS,     /* phrase boundaries inside a short keyword that was not said alone */
    SYL_PAUSES,     /* at its two ends */
    SYL_ALONE,      /* 1 between two pauses */
    SYL_FOREIGN,    /* how surely the network heard none of the list's languages, on average */
    SYL_LOUDER,     /* up to 1 if it is not alone, but stands out from the sound on both sides */
    SYL_UNSURE,     /* what the best free path loses, against which all other losses are measured */
    SYL_HASTE,      /* the log of how much faster it was than careful speech */
    SYL_LEAD_IN,    /* how likely a unit was just before it, as when it starts inside a word */
    SYL_RUN_ON,     /* and straight after it */
    SYL_EVIDENCE
};

/* What is weighed of each syllable, for the odds that its part of the keyword was something else. */
enum {
    SYL_MISS_BIAS,
    SYL_MISS_LOSS,
    SYL_MISS_INFORMATION,
    SYL_MISS_ENTROPY,
    SYL_MISS_PART_LOSS, /* the same three, of its whole part */
    SYL_MISS_PART_INFORMATION,
    SYL_MISS_PART_ENTROPY,
    SYL_MISS_PART_SHARE, /* of its information that the part lost */
    SYL_MISS_NEIGHBOUR,  /* the greater loss of the two beside it, which may share a wrong word's */
    SYL_MISS_OTHERS,     /* the mean loss of the rest, which noise or an accent raises too */
    SYL_MISS_LENGTH,     /* of the keyword */
    SYL_MISS_EDGE,       /* 1 for a first or last syllable, which is free to choose its frames */
    SYL_MISS_WEAK,       /* 1 for each of these roles */
    SYL_MISS_DECISIVE,
    SYL_MISS_UNSURE,  /* as SYL_UNSURE, of the syllable */
    SYL_MISS_SURPLUS, /* how many more units were heard than its part has */
    SYL_MISS_FEATURES
};

typedef struct {
    uint16_t blank, initial_count, final_count; /* the network's outputs, in this order */
    uint8_t monosyllabic; /* a syllable is an initial, a final and a tone, and hard boundaries stop it */
    uint16_t sound_count, rival_count, syllable_count, accent_count;
    const syl_sound *sounds;
    const syl_rival *rivals;       /* the syllables that compete for a segment's top N */
    const syl_syllable *syllables; /* those that keywords use, numbered on through the languages */
    const syl_accent *accents;
    float loss_growth, weights[SYL_EVIDENCE], near_miss_weights[SYL_MISS_FEATURES];
} syl_language;

/* One reading of a keyword. */
typedef struct {
    int32_t keyword;
    int16_t perfect; /* its score before the evidence is weighed */
    int16_t threshold, information;
    uint8_t language;  /* whose weights judge it, plus SYL_LEARNT if it may be said in any other */
    uint8_t unfinished; /* the syllables that a longer keyword, which holds this one, has still to go */
} syl_entry;

/* How one reading divides into the parts that must each be heard. */
typedef struct {
    uint8_t roles[SYL_MAX_SYLLABLES / 4]; /* two bits each, from the last syllable and the lowest bits */
    int16_t negations[SYL_NEGATIONS]; /* syllables, such as un-, after which it means the opposite; or -1 */
} syl_parts;

/* Readings, last syllable first, as a tree in preorder: a common ending is matched once. */
typedef struct {
    uint32_t next; /* the first node after this one's subtree */
    int32_t entry; /* the reading that starts with this syllable, or -1 */
    uint16_t syllable;
    int16_t credit;   /* what a path may lose, from here to the keyword's end, before the beam */
    int16_t deletion; /* what it costs to find no segment for this syllable */
    uint8_t tones;    /* a bit for each accepted tone; none accepts all */
    uint8_t depth;    /* 1 for a last syllable */
} syl_node;

/* sylspot/_compiler/tuning.py gives the values, and what each of them trades. */
typedef struct {
    float dip_db, hard_dip_db, pause_db, onset, hard_onset, crossing_rise, lengthening;
    float tone_weight, accent_loss;
    float missed_syllables, spare_syllables, missed_units, spare_units;
    int16_t typed_boundaries, marks_lengthening, backgrounds, min_frames, max_frames, max_pause_frames;
    int16_t top_n, floor_margin, tone_floor, beam, loosen_below, rank_bar, pause_bonus, short_syllables;
} syl_tuning;

struct sylspot_list {
    uint32_t model_checksum;
    uint32_t language_count, node_count, entry_count, longest;
    uint32_t part_count; /* as many as entries, or none if near matches may fire */
    uint16_t first_tone; /* among the network's outputs */
    /* The outputs that tell which language is heard, if any, and a bit for each that the list expects. */
    uint16_t first_heard, heard_count, expected;
    int16_t lowest_threshold;
    const syl_language *languages;
    const syl_node *nodes;
    const syl_entry *entries;
    const syl_parts *parts;
    syl_tuning tuning;
};

#endif
