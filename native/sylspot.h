/* sylspot: streaming keyword spotting in C99. The caller owns all memory. */
#ifndef SYLSPOT_H
#define SYLSPOT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    SYLSPOT_OK,
    SYLSPOT_NOT_A_MODEL,
    SYLSPOT_NEWER_MODEL,
    SYLSPOT_DAMAGED_MODEL,
    SYLSPOT_MISALIGNED_MODEL,
    SYLSPOT_WRONG_LIST,
    SYLSPOT_SMALL_MEMORY,
    SYLSPOT_NO_SUCH_KERNELS
} sylspot_status;

/* A sentence that names the cause and the cure. */
const char *sylspot_message(sylspot_status status);

/* A checked view of a model file. It points into the file's bytes, which must outlive it. */
typedef struct {
    const uint8_t *bytes;
    uint32_t checksum;
    uint32_t channels, width, hidden, blocks, taps, lookahead, outputs;
} sylspot_model;

/* `bytes` must be aligned to 4, and is read fastest when aligned to 64. */
sylspot_status sylspot_load(sylspot_model *out, const void *bytes, size_t size);

/* A compiled keyword list. keyword_list.h gives its layout. */
typedef struct sylspot_list sylspot_list;

typedef struct {
    int64_t start_sample, end_sample; /* from the start of the stream */
    uint32_t keyword;                 /* its place in the list */
    float score;
} sylspot_hit;

typedef struct sylspot sylspot;
typedef void (*sylspot_hit_fn)(const sylspot_hit *hit, void *user);

/* Bytes of working memory that a spotter needs. It never asks for more. */
size_t sylspot_size(const sylspot_model *model, const sylspot_list *list);

/* Picks the fastest kernels that the processor has. `list` must outlive the spotter. It may be NULL,
 * for one that hears only commands. */
sylspot_status sylspot_init(sylspot **out, void *memory, size_t bytes, const sylspot_model *model,
                            const sylspot_list *list);

/* Takes any number of 16 kHz samples, and calls on_hit for each keyword that they complete. */
void sylspot_feed(sylspot *spotter, const int16_t *samples, size_t count, sylspot_hit_fn on_hit,
                  void *user);

/* Ends the stream and reports what it still held. The next sample starts a new one, at time 0. */
void sylspot_flush(sylspot *spotter, sylspot_hit_fn on_hit, void *user);

/* From now on, keeps the best match of the `capacity` best keywords in `best`, in order and
 * whatever their thresholds, and reports no hits. `*count` says how many it holds. */
void sylspot_rank(sylspot *spotter, sylspot_hit *best, size_t capacity, size_t *count);

/* Compiled commands. command_grammar.h gives their layout. */
typedef struct sylspot_grammar sylspot_grammar;

typedef struct {
    const char *name, *value; /* UTF-8. A value that is no text is written as JSON, such as 21.5 */
    float number;             /* the value, if it is a number; 1 for true; or else 0 */
    int is_text;
} sylspot_slot;

/* `text` and `slots` hold only during the callback. */
typedef struct {
    int64_t start_sample, end_sample;
    const char *text, *intent;
    const sylspot_slot *slots;
    size_t slot_count;
    float confidence; /* from 0 to 1 */
} sylspot_command;

typedef void (*sylspot_command_fn)(const sylspot_command *command, void *user);

/* Bytes of working memory that commands need, beside the spotter's. */
size_t sylspot_commands_size(const sylspot_grammar *grammar);

/* Call it between streams. From then on, sylspot_feed and sylspot_flush call on_command for the
 * command that follows each hit, or for every command if the spotter has no list. */
sylspot_status sylspot_add_commands(sylspot *spotter, void *memory, size_t bytes, const sylspot_grammar *grammar,
                                    sylspot_command_fn on_command, void *user);

enum { SYLSPOT_ECHO_BYTES = 181000, SYLSPOT_ECHO_LATENCY = 512 };

/* An echo canceller. Fill it with zeros before a stream, and do not move it during one. */
typedef struct {
    float memory[SYLSPOT_ECHO_BYTES / 4];
} sylspot_echo;

/* Takes out of a microphone's `samples` the echo of `reference`, which is what the device played
 * meanwhile. They come back SYLSPOT_ECHO_LATENCY samples late, ready for sylspot_feed. */
void sylspot_cancel_echo(sylspot_echo *echo, int16_t *samples, const int16_t *reference, size_t count);

/* "scalar", "avx2", "avx512-vnni", "neon", "neon-dot", "arm-dsp" or "wasm-simd". All of them give
 * the same hits. */
sylspot_status sylspot_use_kernels(sylspot *spotter, const char *name);
const char *sylspot_kernels(const sylspot *spotter);

#ifdef __cplusplus
}
#endif

#endif
