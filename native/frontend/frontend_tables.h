/* The front end's constants. tools.shipped.frontend_tables writes their values. */
#ifndef SYLSPOT_FRONTEND_TABLES_H
#define SYLSPOT_FRONTEND_TABLES_H

#include "frontend.h"

extern const float syl_window[SYL_WINDOW];
/* SYL_WINDOW angles make a turn. It runs on for a quarter, to hold the cosines too. */
extern const float syl_sine[SYL_WINDOW + SYL_WINDOW / 4];
/* Where the transform leaves each bin. */
extern const uint8_t syl_place[SYL_BINS];
/* The first bin on each band's rising side, and then on the last one's falling side, and beyond it. */
extern const uint8_t syl_band_start[SYL_BANDS + 2];
/* A bin's weight in the band that rises there; the rest goes to the band below. */
extern const float syl_rise[SYL_BINS];

#endif
