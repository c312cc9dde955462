#include "command_listener.h"

#include "../base/fastmath.h"

enum {
    EARLY_FRAMES = 2,     /* by which a keyword's end may be placed too late */
    LATE_FRAMES = 1,      /* and too early; more lets the un- of a first word be passed over */
    START_FRAMES = 1,     /* by which a command starts before its first phone peaks */
    END_FRAMES = 3,       /* and goes on after its last one does */
    SOFT_END_FRAMES = 4,  /* by which its last phone may peak after its voice has faded */
    LONGEST_FRAMES = 750, /* of an utterance */
    LONGEST_NOISE_FRAMES = 250, /* that count as its start */
    NEGATION_FRAMES = 75,       /* of quiet, over which "do not" still forbids a command */
    HOLD_FRAMES = 4,            /* after a command's pause; more answer later, and let it be taken back for longer */
    LONGEST_HOLD_FRAMES = 15,   /* for a sound that proves to be no speech */
    PEAK_PAUSE_FRAMES = 12,     /* after its last phone, before which those do not start; the same trade */
    TAKE_BACK_FRAMES = 12,      /* of speech that follows then, within which a negation must end */
    VOICE_DB = 15,        /* under the loudest frame; lower waits less in noise, and cuts in more */
    /* Losses. The first is for each frame of speech. */
    FITTING_LOSS = 2 * SYL_LOSS_STEPS,   /* higher takes a repeated keyword for a part of a command */
    TAKE_BACK_LOSS = 6 * SYL_LOSS_STEPS, /* in all; higher takes more of what follows a command for "no" */
    HOPELESS_LOSS = 50 * SYL_LOSS_STEPS, /* more than fits, at which the search rests until a pause */
    UNFINISHED_LOSS = 6 * SYL_LOSS_STEPS /* by which half of a command must fit better, to be waited for */
};

/* The odds of the refusal are fitted where half of all speech is no command. In use far less is. */
#define REFUSAL_ODDS_SCALE 0.25f

static void start_utterance(syl_listener *listener) {
    syl_command_search_reset(&listener->search, listener->follows_command ? SYL_NEEDS_CONJUNCTION : 0);
    listener->first_frame = listener->next_frame;
    listener->speech_frames = listener->quiet_frames = listener->is_hopeless = 0;
    listener->loudest_db = INT8_MIN;
}

void syl_listen_from(syl_listener *listener, int64_t frame) {
    listener->is_listening = 1;
    listener->follows_command = 0;
    listener->opening_frame = frame ? frame + LATE_FRAMES : 0;
    listener->closing_frame = INT64_MAX;
    listener->next_frame = frame > EARLY_FRAMES ? frame - EARLY_FRAMES : 0;
    start_utterance(listener);
}

static void start_stream(syl_listener *listener) {
    listener->frame = -listener->lookahead;
    listener->observer.sample_count = 0;
    syl_listen_from(listener, 0);
    listener->is_listening = !listener->needs_keyword;
}

static int64_t sample_at(const syl_listener *listener, int frame_of_search) {
    const int64_t sample = (listener->first_frame + frame_of_search) * SYL_FRAME;
    if (sample < 0) return 0;
    return sample < listener->observer.sample_count ? sample : listener->observer.sample_count;
}

/* The energy of the next frames is known before the network has judged them, so a voice that has
 * fallen silent ends a command sooner than the network alone could. */
static int has_paused(syl_listener *listener, int wait) {
    if (listener->quiet_frames >= wait) return 1;
    if (listener->quiet_frames < wait - listener->lookahead - SOFT_END_FRAMES) return 0;
    const int64_t newest = listener->next_frame - 1 + listener->lookahead;
    for (int64_t at = newest; at > newest - wait && at >= 0; at--)
        if (syl_notes_at(&listener->frames, at)->energy_db > listener->loudest_db - VOICE_DB) return 0;
    return 1;
}

/* The chance that it was said, or 0 if some part of it was not. */
static float confidence_in(syl_listener *listener, const syl_hypothesis *best) {
    const syl_command_tuning *tuning = &listener->search.grammar->tuning;
    listener->part_count = syl_list_parts(&listener->search, best, listener->parts);
    const float odds = syl_odds_against(tuning, listener->parts, listener->part_count);
    if (!(odds < 1)) return 0;
    return 1 / (1 + REFUSAL_ODDS_SCALE * odds + syl_exp(-tuning->sharpness * (float)best->lead / SYL_LOSS_STEPS));
}

static void report(syl_listener *listener) {
    for (int i = 0; i < listener->result_count; i++) listener->on_command(&listener->results[i].command, listener->user);
    listener->result_count = 0;
}

static void hold(syl_listener *listener, const syl_hypothesis *best, float confidence) {
    report(listener);
    for (int later = best->earlier_commands; later >= 0; later--) {
        syl_command_result *result = listener->results + listener->result_count++;
        syl_write_command(result, &listener->search, best, later);
        result->command.confidence = confidence;
        result->command.start_sample = sample_at(listener, result->first_frame - START_FRAMES);
        result->command.end_sample = sample_at(listener, result->last_frame + END_FRAMES);
    }
    /* A faint last word ends later than its energy says. */
    const int early_frames = PEAK_PAUSE_FRAMES - listener->quiet_frames - listener->lookahead;
    listener->held_frames = early_frames > 0 ? -early_frames : 0;
    listener->held_speech_frames = 0;
    if (!listener->needs_keyword) return;
    listener->follows_command = 1;
    listener->closing_frame = listener->next_frame + listener->search.grammar->tuning.pause_frames;
}

/* Holds the best commands if they were said. Unless `is_over`, nothing more may be likely to come. */
static int conclude(syl_listener *listener, int is_over) {
    const syl_command_search *search = &listener->search;
    const syl_command_tuning *tuning = &search->grammar->tuning;
    syl_hypothesis best;
    if (listener->is_hopeless || !listener->speech_frames || !syl_command_search_best(search, &best)) return 0;
    if (best.faults) return 0;
    if (!is_over && best.loss - search->hypotheses->loss > UNFINISHED_LOSS) return 0;
    if (!is_over && syl_command_may_go_on(search, &best) && !has_paused(listener, tuning->pause_frames)) return 0;
    const float confidence = confidence_in(listener, &best);
    if (!(confidence > 0 && confidence >= tuning->min_confidence)) return 0;
    hold(listener, &best, confidence);
    return 1;
}

static int32_t excess_loss(const syl_listener *listener) {
    return listener->search.hypotheses->loss - FITTING_LOSS * listener->speech_frames;
}

static syl_frame_use use_of(syl_listener *listener, int64_t frame) {
    if (frame < listener->opening_frame) return frame < listener->opening_frame - LATE_FRAMES ? SYL_USED : SYL_MAY_PASS;
    if (listener->speech_frames) return SYL_COUNTS;
    /* The network hears a vowel in a satellite's beep, or just beside it. */
    for (int64_t at = frame ? frame - 1 : 0; at <= frame + 1; at++)
        if (syl_notes_at(&listener->frames, at)->is_beep) return SYL_MAY_PASS;
    return SYL_COUNTS;
}

static int hears_negation(const syl_listener *listener, int32_t most_loss) {
    const int32_t fitting = FITTING_LOSS * listener->speech_frames;
    return !listener->is_hopeless && listener->speech_frames &&
           syl_is_negation(&listener->search, fitting < most_loss ? fitting : most_loss);
}

/* Among the frames whose phones, if they have any, the network has yet to give. */
static int sound_rises(syl_listener *listener) {
    int lowest_db = INT8_MAX;
    const int64_t first = listener->next_frame > SOFT_END_FRAMES ? listener->next_frame - SOFT_END_FRAMES - 1 : 0;
    for (int64_t at = first; at < listener->next_frame + listener->lookahead; at++) {
        const int energy_db = syl_notes_at(&listener->frames, at)->energy_db;
        if (energy_db > lowest_db + VOICE_DB) return 1;
        if (energy_db < lowest_db) lowest_db = energy_db;
    }
    return 0;
}

/* Reports the held commands once it is too late for "never mind", or drops them if it came. */
static void settle_held(syl_listener *listener) {
    listener->held_frames++;
    if (hears_negation(listener, TAKE_BACK_LOSS)) {
        listener->result_count = 0;
    } else if (listener->speech_frames) {
        if (++listener->held_speech_frames >= TAKE_BACK_FRAMES) report(listener);
    } else if (listener->held_frames >= HOLD_FRAMES) {
        if (!sound_rises(listener) || listener->held_frames >= LONGEST_HOLD_FRAMES) report(listener);
    }
}

static void hear(syl_listener *listener, int64_t frame) {
    const syl_command_tuning *tuning = &listener->search.grammar->tuning;
    const uint8_t *losses = syl_losses_at(&listener->frames, frame);
    const syl_frame_notes *notes = syl_notes_at(&listener->frames, frame);
    const syl_frame_use use = use_of(listener, frame);
    if (!listener->is_hopeless) syl_command_search_push(&listener->search, losses, notes, use);
    if (excess_loss(listener) > HOPELESS_LOSS || listener->search.frame > LONGEST_FRAMES) listener->is_hopeless = 1;
    if (use == SYL_COUNTS && losses[0] > tuning->speech_loss * SYL_LOSS_STEPS) {
        if (!listener->is_hopeless) listener->speech_frames++;
        if (notes->energy_db > listener->loudest_db) listener->loudest_db = notes->energy_db;
        listener->quiet_frames = 0;
    } else {
        listener->quiet_frames++;
    }
    if (listener->result_count) settle_held(listener);
    if (listener->quiet_frames >= tuning->give_up_frames && listener->quiet_frames >= tuning->pause_frames) {
        if (hears_negation(listener, HOPELESS_LOSS) && listener->quiet_frames < NEGATION_FRAMES) return;
        /* In silence it starts again where no soft first sound could be cut, or before it is too late. */
        const int has_time = listener->search.frame < LONGEST_NOISE_FRAMES;
        if (!listener->speech_frames && !listener->is_hopeless && notes->entropy && has_time) return;
        conclude(listener, 1);
        start_utterance(listener);
    } else if (has_paused(listener, tuning->end_frames) && conclude(listener, 0)) {
        start_utterance(listener);
    }
}

static void catch_up(syl_listener *listener) {
    while (listener->is_listening && listener->next_frame < listener->frame) {
        const int is_idle = !listener->result_count && (!listener->speech_frames || listener->is_hopeless);
        if (listener->next_frame > listener->closing_frame && is_idle)
            listener->is_listening = 0;
        else
            hear(listener, listener->next_frame++);
    }
}

static void push(syl_observer *self, const syl_features *features, const float *logits) {
    syl_listener *listener = (syl_listener *)self;
    const int64_t frame = listener->frame++;
    syl_command_frames_note(&listener->frames, frame + listener->lookahead, features);
    if (frame >= 0) syl_command_frames_push(&listener->frames, frame, logits);
    catch_up(listener);
}

static void wake(syl_observer *self, int64_t frame) {
    syl_listener *listener = (syl_listener *)self;
    const int is_in_command = listener->is_listening && !listener->is_hopeless && excess_loss(listener) < 0;
    /* The end of a command can mean something else, so one whose start is forgotten is not sought. */
    const int is_forgotten = listener->frame + listener->lookahead - frame + EARLY_FRAMES >= SYL_COMMAND_FRAMES;
    if (is_in_command || is_forgotten) return;
    report(listener);
    syl_listen_from(listener, frame);
    listener->closing_frame = frame + listener->search.grammar->tuning.wait_frames;
}

static void finish(syl_observer *self) {
    syl_listener *listener = (syl_listener *)self;
    catch_up(listener);
    if (listener->is_listening) conclude(listener, 1);
    report(listener);
    start_stream(listener);
}

static void place(syl_listener *listener, syl_arena *arena, const sylspot_grammar *grammar) {
    syl_take(arena, 1, sizeof *listener);
    syl_command_frames_place(&listener->frames, arena, grammar);
    syl_command_search_place(&listener->search, arena, grammar);
    for (int i = 0; i < SYL_MOST_COMMANDS; i++) syl_command_result_place(listener->results + i, arena, grammar);
    listener->parts = syl_take(arena, grammar->most_parts, sizeof(syl_command_part));
}

size_t sylspot_commands_size(const sylspot_grammar *grammar) {
    syl_listener scratch;
    syl_arena counter = {NULL, 0};
    place(&scratch, &counter, grammar);
    return counter.used + SYL_ALIGNMENT;
}

syl_listener *syl_listener_in(void *memory) {
    return (syl_listener *)((uint8_t *)memory + (0 - (uintptr_t)memory) % SYL_ALIGNMENT);
}

syl_listener *syl_listener_init(void *memory, const sylspot_grammar *grammar, int lookahead, int needs_keyword,
                                sylspot_command_fn on_command, void *user) {
    syl_listener *listener = syl_listener_in(memory);
    syl_arena arena = {(uint8_t *)listener, 0};
    memset(listener, 0, sizeof *listener);
    place(listener, &arena, grammar);
    listener->observer = (syl_observer){push, wake, finish, 0};
    listener->lookahead = lookahead;
    listener->needs_keyword = needs_keyword;
    listener->on_command = on_command;
    listener->user = user;
    start_stream(listener);
    return listener;
}

sylspot_status sylspot_add_commands(sylspot *spotter, void *memory, size_t bytes, const sylspot_grammar *grammar,
                                    sylspot_command_fn on_command, void *user) {
    const sylspot_model *model = syl_model_of(spotter);
    if (grammar->model_checksum != model->checksum) return SYLSPOT_WRONG_LIST;
    if (!memory || bytes < sylspot_commands_size(grammar)) return SYLSPOT_SMALL_MEMORY;
    syl_listener *listener =
        syl_listener_init(memory, grammar, (int)model->lookahead, syl_has_keywords(spotter), on_command, user);
    syl_set_observer(spotter, &listener->observer);
    return SYLSPOT_OK;
}
