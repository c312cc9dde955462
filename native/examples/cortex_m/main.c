/* Spots a recording on a Cortex-M, with no heap, file system or operating system. It prints through
 * the debugger's semihosting. */
#include <string.h>

#include "tables.h"

enum { RATE = 16000, BLOCK = RATE / 10, PRINT = 0x04, EXIT = 0x18, FINISHED = 0x20026 };
enum { INSTRUCTIONS_PER_TICK = 40 }; /* at 25 MHz, while qemu counts a nanosecond for each */

#define COPROCESSORS (*(volatile uint32_t *)0xe000ed88)
#define SYSTICK ((volatile uint32_t *)0xe000e010) /* control, reload, current */
#define TICK_MASK 0xffffffu
#define UNTOUCHED 0xa5a5a5a5u

extern char data_start[], data_end[], data_image[], bss_end[];
extern uint32_t stack_bottom[], stack_top[];
extern const int16_t recording[], recording_end[];

static unsigned char memory[SYLSPOT_MEMORY_BYTES];

static void ask_debugger(uintptr_t request, uintptr_t argument) {
    register uintptr_t r0 __asm__("r0") = request, r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

static void print(const char *text) { ask_debugger(PRINT, (uintptr_t)text); }

static void print_number(uint64_t number, const char *after) {
    char digits[21] = {0}, *first = digits + 20;
    do *--first = (char)('0' + number % 10);
    while (number /= 10);
    print(first);
    print(after);
}

#if SYLSPOT_KEYWORD_COUNT
#define KEYWORDS (&sylspot_keyword_list)

static void print_hit(const sylspot_hit *hit, void *user) {
    (void)user;
    print_number((uint64_t)hit->start_sample, "\t");
    print_number((uint64_t)hit->end_sample, "\t");
    print(sylspot_keywords[hit->keyword]);
    print("\n");
}
#else
#define KEYWORDS NULL
#define print_hit NULL
#endif

#ifdef SYLSPOT_COMMAND_MEMORY_BYTES
static unsigned char command_memory[SYLSPOT_COMMAND_MEMORY_BYTES];

static void print_command(const sylspot_command *command, void *user) {
    (void)user;
    print_number((uint64_t)command->start_sample, "\t");
    print_number((uint64_t)command->end_sample, "\t");
    print(command->text);
    print("\t");
    print(command->intent);
    for (size_t i = 0; i < command->slot_count; i++) {
        print("\t");
        print(command->slots[i].name);
        print("=");
        print(command->slots[i].value);
    }
    print("\n");
}
#endif

#ifdef WITH_REFERENCE /* it is the second half of the recording */
#define LENGTH ((size_t)(recording_end - recording) / 2)
static sylspot_echo echo;

static const int16_t *heard(const int16_t *at, size_t count) {
    static int16_t samples[BLOCK];
    memcpy(samples, at, count * sizeof *at);
    sylspot_cancel_echo(&echo, samples, at + LENGTH, count);
    return samples;
}
#else
#define LENGTH ((size_t)(recording_end - recording))
#define heard(at, count) (at)
#endif

static void listen(sylspot *spotter) {
    uint64_t ticks = 0;
    SYSTICK[1] = TICK_MASK;
    SYSTICK[0] = 5; /* on, at the processor's clock */
    for (size_t done = 0; done < LENGTH; done += BLOCK) {
        uint32_t before = SYSTICK[2];
        size_t count = LENGTH - done < BLOCK ? LENGTH - done : BLOCK;
        sylspot_feed(spotter, heard(recording + done, count), count, print_hit, NULL);
        ticks += (before - SYSTICK[2]) & TICK_MASK;
    }
    sylspot_flush(spotter, print_hit, NULL);
    print_number(ticks * INSTRUCTIONS_PER_TICK * RATE / LENGTH, " instructions for a second of audio\n");
    const uint32_t *deepest = stack_bottom;
    while (*deepest == UNTOUCHED) deepest++;
    print_number((size_t)(stack_top - deepest) * sizeof *deepest, " bytes of stack\n");
}

static __attribute__((noinline)) sylspot_status run(void) {
    sylspot_model model;
    sylspot *spotter = NULL;
    sylspot_status status = sylspot_load(&model, sylspot_model_words, SYLSPOT_MODEL_BYTES);
    if (!status) status = sylspot_init(&spotter, memory, sizeof memory, &model, KEYWORDS);
#ifdef SYLSPOT_COMMAND_MEMORY_BYTES
    if (!status)
        status = sylspot_add_commands(spotter, command_memory, sizeof command_memory, &sylspot_command_grammar,
                                      print_command, NULL);
#endif
    if (status)
        print(sylspot_message(status));
    else
        listen(spotter);
    return status;
}

static void start(void) {
    COPROCESSORS |= 0xfu << 20; /* turns the floating-point unit on */
    __asm__ volatile("dsb; isb");
    memcpy(data_start, data_image, (size_t)(data_end - data_start));
    memset(data_end, 0, (size_t)(bss_end - data_end));
    uint32_t *in_use;
    __asm__ volatile("mov %0, sp" : "=r"(in_use));
    for (volatile uint32_t *word = stack_bottom; word < in_use; word++) *word = UNTOUCHED;
    ask_debugger(EXIT, run() ? 0 : FINISHED);
}

static void fault(void) {
    print("fault\n");
    ask_debugger(EXIT, 0);
}

__attribute__((section(".vectors"), used)) static const struct {
    void *stack;
    void (*handlers[3])(void);
} vectors = {stack_top, {start, fault, fault}};
