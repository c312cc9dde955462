/* The echo canceller: it lines the reference up with its echo, and subtracts what the filter predicts.
 * Until it has found an echo, the microphone's samples pass unchanged. */
#include "../base/arena.h"
#include "../kernels/sets.h"
#include "../sylspot.h"
#include "delay_finder.h"
#include "echo_filter.h"

enum {
    HEAD_START = SYLSPOT_ECHO_LATENCY - BLOCK, /* of the reference, so that an instant echo can be filtered */
    TAPS = 16,                                 /* of the interpolator */
    RING = LONGEST_DELAY + 3 * BLOCK,
    SILENT_PEAK = 4,
    RESTING_BLOCKS = LONGEST_DELAY / BLOCK + HISTORY, /* of silence, after which no echo is left */
    LEAD = 96,    /* taps before the echo's peak */
    REACH = 1100  /* a peak beyond this tap restarts the filter; less leaves more of it for the echo's tail */
};

#define EMPHASIS 0.9f          /* flattens the spectrum, so that the bass leaks less into other bins */
#define LEAST_PROMINENCE 40.0f /* lower finds an echo sooner, and more often one that is not there */
#define LEAST_PREDICTED 1e-4f  /* higher learns an unmuted loudspeaker sooner, and lets a talker restart the filter */
#define DELAY_STEP 0.3f        /* these two follow a clock faster if larger, and jitter more */
#define DRIFT_STEP 0.01f
#define MOST_DRIFT (BLOCK * 500e-6f)
#define LEVEL_MEMORY 0.95f
#define HELPING 0.8f     /* the share of the microphone's power that is left once the filter is trusted */
#define CANCELLING 0.25f /* and while no other delay is sought */
#define HARMING 2.0f     /* and in a block that is passed on as it came */

typedef struct {
    workspace work;
    float aligned[SYL_WINDOW], heard[BLOCK], error[BLOCK]; /* all three with the treble raised */
    int16_t microphone[HEAD_START + BLOCK], cleaned[BLOCK], played[RING];
    echo_filter filter;
    delay_finder finder;
    int filled, ring_at, sounding_blocks;
    int has_echo, has_helped, skips_search, last_peak;
    int delay;             /* of the reference, in samples */
    float fraction, drift; /* more of it, and its growth in a block */
    float heard_level, echo_level, error_level;
    float last_echo;
    int16_t last_sample;
} canceller;

typedef char fits_its_memory[sizeof(canceller) + SYL_ALIGNMENT <= sizeof(sylspot_echo) ? 1 : -1];

/* The `count` samples of the reference that end `delay` before its newest, with the treble raised. */
static inline void read_reference(const canceller *self, int delay, int count, float *restrict out) {
    int16_t samples[BLOCK + TAPS + 1];
    const int first = (self->ring_at + 2 * RING + BLOCK - delay - count - 1) % RING;
    const int before_end = count + 1 < RING - first ? count + 1 : RING - first;
    memcpy(samples, self->played + first, (size_t)before_end * sizeof *samples);
    memcpy(samples + before_end, self->played, (size_t)(count + 1 - before_end) * sizeof *samples);
    for (int i = 0; i < count; i++) out[i] = samples[i + 1] - EMPHASIS * samples[i];
}

/* A windowed sinc, but for a factor that all taps share. */
static inline float interpolator_tap(int tap, float fraction) {
    const float distance = (float)(tap - TAPS / 2) + fraction, reach = distance / (TAPS / 2);
    const float window = (1 - reach * reach) * (1 - reach * reach);
    return (tap % 2 ? -window : window) / (distance == 0 ? 1e-9f : distance);
}

static inline void align_reference(canceller *restrict self) {
    float *source = self->work.waves[0], *out = self->aligned + BLOCK, taps[TAPS];
    memcpy(self->aligned, out, BLOCK * sizeof *out);
    memset(out, 0, BLOCK * sizeof *out);
    read_reference(self, self->delay - TAPS / 2, BLOCK + TAPS, source);
    for (int tap = 0; tap < TAPS; tap++) taps[tap] = interpolator_tap(tap, self->fraction);
    const float scale = 1 / syl_sum(taps, TAPS);
    for (int i = 0; i < BLOCK; i++) {
        float sum = 0;
        for (int tap = 0; tap < TAPS; tap++) sum += taps[tap] * source[i + tap];
        out[i] = sum * scale;
    }
}

static inline void set_delay(canceller *self, int delay) {
    self->delay = delay < TAPS / 2 ? TAPS / 2 : delay > LONGEST_DELAY ? LONGEST_DELAY : delay;
}

/* A phase-locked loop, which keeps the echo still under the filter while two clocks drift apart. */
static inline void follow_clocks(canceller *self, float lateness) {
    lateness = syl_min(syl_max(lateness, -1), 1);
    self->drift = syl_min(syl_max(self->drift + DRIFT_STEP * lateness, -MOST_DRIFT), MOST_DRIFT);
    self->fraction += self->drift + DELAY_STEP * lateness;
    const int whole = (int)(self->fraction + 1) - 1;
    const int wanted = self->delay + whole;
    self->fraction = syl_max(self->fraction - (float)whole, 0);
    set_delay(self, wanted);
    if (self->delay == wanted) return;
    self->fraction = whole < 0 ? 0 : 0.999f; /* at a limit, it must not wrap around */
    self->drift = 0;
}

static inline void track_level(float *level, const float *block) {
    *level = LEVEL_MEMORY * *level + dot(block, block) + 1;
}

/* As track_level would have it, had the reference been delayed so. */
static inline float played_level(canceller *self, int delay) {
    float level = 0, *block = self->work.waves[0];
    for (int age = PARTITIONS; age >= 0; age--) {
        read_reference(self, delay + age * BLOCK, BLOCK, block);
        track_level(&level, block);
    }
    return level;
}

/* Starts the filter afresh if the same clear peak comes twice, of an echo that it does not predict. */
static inline void seek_echo(canceller *self) {
    self->skips_search = self->has_echo && !self->skips_search;
    if (self->skips_search || (self->has_echo && self->error_level < CANCELLING * self->heard_level)) return;
    const int from = self->delay, to = self->has_echo ? from + REACH : from;
    const delay_peak peak = finder_peak(&self->finder, from, to, &self->work);
    const int is_clear = peak.prominence > LEAST_PROMINENCE, moved = peak.delay - self->last_peak;
    self->last_peak = is_clear ? peak.delay : -LONGEST_DELAY;
    if (!is_clear || moved < -LEAD || moved > LEAD) return;
    const int is_covered = peak.delay < to && (peak.delay >= from || from == TAPS / 2);
    const int is_predicted = self->echo_level > LEAST_PREDICTED * peak.prominence * self->heard_level;
    if (self->has_echo && is_covered && is_predicted) return;

    filter_start(&self->filter, self->heard_level / played_level(self, peak.delay));
    memset(self->error, 0, sizeof self->error);
    set_delay(self, peak.delay - LEAD);
    self->has_echo = 1, self->has_helped = 0;
    self->error_level = self->echo_level = self->heard_level;
    align_reference(self);
}

static inline void subtract_echo(canceller *restrict self) {
    align_reference(self);
    const float *echo = filter_step(&self->filter, self->aligned, self->error, &self->work);
    for (int i = 0; i < BLOCK; i++) self->error[i] = self->heard[i] - echo[i];
    track_level(&self->error_level, self->error);
    track_level(&self->echo_level, echo);
    float *plain = self->work.waves[0], last = self->last_echo;
    for (int i = 0; i < BLOCK; i++) plain[i] = last = echo[i] + EMPHASIS * last;
    self->last_echo = last;
    self->has_helped |= self->error_level < HELPING * self->heard_level;
    if (!self->has_helped || dot(self->error, self->error) > HARMING * dot(self->heard, self->heard)) return;
    for (int i = 0; i < BLOCK; i++) {
        const float sample = syl_min(syl_max(self->microphone[i] - plain[i], INT16_MIN), INT16_MAX);
        self->cleaned[i] = (int16_t)((int32_t)(sample + 32768.5f) - 32768);
    }
}

static inline int is_silent(const int16_t *block) {
    int loud = 0;
    for (int i = 0; i < BLOCK; i++) loud |= (block[i] > SILENT_PEAK) | (block[i] < -SILENT_PEAK);
    return !loud;
}

static inline void clean_block(canceller *restrict self) {
    memcpy(self->cleaned, self->microphone, sizeof self->cleaned);
    if (!is_silent(self->played + self->ring_at)) self->sounding_blocks = RESTING_BLOCKS;
    self->filter.lateness = 0;
    if (self->sounding_blocks) {
        self->sounding_blocks--;
        self->heard[0] = self->microphone[0] - EMPHASIS * self->last_sample;
        for (int i = 1; i < BLOCK; i++) self->heard[i] = self->microphone[i] - EMPHASIS * self->microphone[i - 1];
        float *newest = self->work.spectra[0].real;
        read_reference(self, 0, BLOCK, newest);
        track_level(&self->heard_level, self->heard);
        if (finder_take(&self->finder, self->heard, newest, &self->work)) seek_echo(self);
        if (self->has_echo) subtract_echo(self);
    }
    follow_clocks(self, self->filter.lateness);
    self->last_sample = self->microphone[BLOCK - 1];
    memcpy(self->microphone, self->microphone + BLOCK, HEAD_START * sizeof *self->microphone);
    self->ring_at = (self->ring_at + BLOCK) % RING;
}

/* The same arithmetic in wider vectors. It is no kernel, so that a program without echo can link without it. */
#ifdef SYL_X86
__attribute__((flatten, target("avx2"))) static void clean_with_avx2(canceller *self) { clean_block(self); }
#endif

static void clean(canceller *self) {
#ifdef SYL_X86
    if (syl_avx2.supported())
        clean_with_avx2(self);
    else
#endif
        clean_block(self);
}

void sylspot_cancel_echo(sylspot_echo *echo, int16_t *samples, const int16_t *reference, size_t count) {
    canceller *self = (canceller *)((uint8_t *)echo + (0 - (uintptr_t)echo) % SYL_ALIGNMENT);
    while (count) {
        const size_t room = (size_t)(BLOCK - self->filled), taken = count < room ? count : room;
        memcpy(self->played + self->ring_at + self->filled, reference, taken * sizeof *samples);
        memcpy(self->microphone + HEAD_START + self->filled, samples, taken * sizeof *samples);
        memcpy(samples, self->cleaned + self->filled, taken * sizeof *samples);
        samples += taken, reference += taken, count -= taken;
        self->filled = (self->filled + (int)taken) % BLOCK;
        if (!self->filled) clean(self);
    }
}
