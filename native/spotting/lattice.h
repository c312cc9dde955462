/* Phase 2: the asynchronous lattice. Each segment between two boundaries keeps the scores of its
 * top N syllables, a floor for all others, and five tone scores. */
#ifndef SYLSPOT_LATTICE_H
#define SYLSPOT_LATTICE_H

#include "lengthening.h"

enum {
    SYL_SEGMENTS = 8, /* that end at one boundary; segment k starts k + 1 boundaries earlier */
    SYL_IMPOSSIBLE = -12000 /* two of these and a tone still fit 16 bits */
};

typedef struct {
    int16_t of[SYL_SEGMENTS];
} syl_scores;

/* How a syllable stands to a segment's top N. Segment k has bits 2k and 2k + 1 of a uint16_t. */
enum { SYL_APPEARS, SYL_UNITS_APPEAR, SYL_ONE_UNIT_APPEARS, SYL_NO_UNIT_APPEARS };

typedef struct {
    const sylspot_list *list;
    int capacity;
    size_t syllable_count, tone_row_count;
    uint8_t tone_rows[SYL_TONE_SETS]; /* each single tone has one, and each set that the list accepts */
    /* Only the list's syllables are stored, with the floor filled in, so a look-up is one load. */
    syl_scores *syllables; /* [boundary % capacity][syllable] */
    syl_scores *tones;     /* [boundary % capacity][row of a set of tones]: the best in the set */
    int16_t *bests;        /* [boundary % capacity][syllable]: its best score on any segment */
    uint16_t *standings;   /* [boundary % capacity][syllable], or NULL if no misses are counted */
    syl_tally *tallies;    /* [boundary % capacity][language]: the sum over its shortest segment */
    float *foreign;        /* [boundary % capacity]: the same sum */
    syl_lengthening lengthening;
    int32_t *in_unit, *before_unit;
    int16_t *rivals, *top;
} syl_lattice;

/* Whether paths may be pruned by the syllables or units that they miss. */
int syl_counts_misses(const syl_tuning *tuning);

void syl_lattice_place(syl_lattice *lattice, syl_arena *arena, const sylspot_list *list, int capacity);

/* Scores the segments that end at the newest boundary. */
void syl_lattice_extend(syl_lattice *lattice, const syl_boundaries *boundaries,
                        const syl_background *background);

#endif
