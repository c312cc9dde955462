#include "command_search.h"

#include <string.h>

enum { OFFERS_PER_KEPT = 4, MARKS_PER_KEPT = 4, BINS = 64 };
enum { CAP = 4 * SYL_LOSS_STEPS }; /* of a frame's loss; past it, the network is sure of something else */

void syl_command_search_place(syl_command_search *search, syl_arena *arena, const sylspot_grammar *grammar) {
    const uint32_t kept = (uint32_t)grammar->tuning.max_trails;
    search->grammar = grammar;
    search->beam = (int32_t)(grammar->tuning.beam * SYL_LOSS_STEPS);
    search->passing_loss = (int32_t)(grammar->tuning.passing_loss * SYL_LOSS_STEPS);
    search->sharing_loss = (int32_t)(grammar->tuning.sharing_loss * SYL_LOSS_STEPS);
    search->mark_capacity = kept * MARKS_PER_KEPT + 4 * grammar->most_parts;
    search->capacity = 1;
    while (search->capacity < kept * OFFERS_PER_KEPT) search->capacity *= 2;
    search->trails = syl_take(arena, kept, sizeof(syl_trail));
    search->next = syl_take(arena, search->capacity, sizeof(syl_trail));
    search->marks = syl_take(arena, search->mark_capacity, sizeof(syl_mark));
    search->slots = syl_take(arena, 2 * search->capacity + 4 * grammar->most_parts, sizeof(uint16_t));
}

void syl_command_search_reset(syl_command_search *search) {
    search->trails[0] = (syl_trail){.wording = -1, .lead = SYL_NO_RIVAL, .in_blank = 1, .role = SYL_CONTINUES};
    search->marks[0] = (syl_mark){.wording = -1, .role = SYL_STARTS};
    search->trail_count = search->mark_count = 1;
    search->entropy = search->frame = 0;
}

static int under_cap(int loss) { return loss < CAP ? loss : CAP; }

static void lose(syl_trail *trail, int loss) {
    trail->loss += loss;
    trail->capped += (uint16_t)under_cap(loss);
}

/* The same words are no rival, whichever slots they would fill. */
static void note_rival(syl_trail *winner, const syl_trail *loser) {
    int32_t lead = loser->loss - winner->loss;
    if (loser->meaning == winner->meaning || loser->spelling == winner->spelling) lead += loser->lead;
    if (lead < winner->lead) winner->lead = (int16_t)lead;
}

static uint32_t place_of(const syl_command_search *search, const syl_trail *trail) {
    return trail->twig ? trail->arc : search->grammar->arcs[trail->arc].to;
}

/* Of two trails with the same future, the better stays. */
static void offer(syl_command_search *search, syl_trail trail) {
    if (trail.loss < search->least) search->least = trail.loss;
    if (trail.loss - search->least > search->beam) return;
    const uint32_t place = place_of(search, &trail), sound = trail.in_blank ? 0 : trail.phone;
    uint32_t at = (place * 0x9e3779b1u + (trail.twig * 256 + sound) * 0x85ebca6bu) >> 12;
    for (; search->slots[at &= 2 * search->capacity - 1]; at++) {
        syl_trail *other = search->next + search->slots[at] - 1;
        if (other->twig != trail.twig || (other->in_blank ? 0 : other->phone) != sound ||
            place_of(search, other) != place)
            continue;
        if (trail.loss < other->loss) {
            note_rival(&trail, other);
            *other = trail;
        } else {
            note_rival(other, &trail);
        }
        return;
    }
    if (search->next_count == search->capacity) return;
    search->next[search->next_count] = trail;
    search->slots[at] = (uint16_t)++search->next_count;
}

static void end_wording(syl_command_search *search, syl_trail trail, uint32_t number) {
    const sylspot_grammar *grammar = search->grammar;
    const syl_wording *wording = grammar->wordings + number;
    const uint32_t slot = grammar->arcs[trail.arc].slot;
    for (const uint8_t *letter = grammar->letters + wording->text; *letter; letter++)
        if (*letter != ' ') trail.spelling = (trail.spelling ^ *letter) * 16777619u;
    if (grammar->arcs[trail.arc].matters) { /* a sum, since the order of the slots means nothing */
        const uint32_t mixed = (slot ? slot * 0x9e3779b1u + wording->value : wording->text) * 0x85ebca6bu;
        trail.meaning += (mixed ^ mixed >> 15) * 0xc2b2ae35u;
    }
    trail.twig = 0;
    trail.wording = (int32_t)number;
    offer(search, trail);
}

static void enter_children(syl_command_search *search, const syl_trail *trail, uint32_t arc, uint32_t parent,
                           const uint8_t *losses) {
    const syl_twig *twigs = search->grammar->twigs, *end = twigs + twigs[parent + 1].first_child;
    for (const syl_twig *twig = twigs + twigs[parent].first_child; twig < end; twig++) {
        const int own = losses[twig->phone] + search->tone_losses[twig->tones];
        /* Two words may share one long sound, as "some music" does. */
        const int is_shared = twig->phone == trail->phone && !trail->in_blank;
        const int32_t before = trail->loss + (is_shared ? search->sharing_loss : 0);
        if (before + own - search->beam > search->least || (is_shared && twig->role == SYL_CONTINUES)) continue;
        syl_trail next = *trail;
        next.loss = before;
        lose(&next, own);
        next.arc = arc;
        next.twig = (uint32_t)(twig - twigs);
        next.phone = twig->phone;
        next.tones = twig->tones;
        next.role = twig->role;
        next.in_blank = 0;
        next.phones++;
        if (twig->first_child < twig[1].first_child) offer(search, next);
        for (uint32_t i = twig->first_wording; i < twig[1].first_wording; i++) end_wording(search, next, i);
    }
}

static void advance(syl_command_search *search, const syl_trail *trail, const uint8_t *losses, int may_wait) {
    const sylspot_grammar *grammar = search->grammar;
    const int blank = trail->twig ? grammar->phones[trail->phone].head : 0;
    /* A sound that was barely heard costs no more than twice its loss to pass over. */
    int passed = losses[blank] + (losses[blank] < search->passing_loss ? losses[blank] : search->passing_loss);
    if (may_wait && !trail->arc) passed = 0;
    syl_trail next = *trail;
    lose(&next, losses[trail->phone] + search->tone_losses[trail->tones]);
    if (!trail->in_blank) offer(search, next);
    next = *trail;
    lose(&next, passed);
    next.in_blank = 1;
    offer(search, next);
    if (trail->twig) {
        enter_children(search, trail, trail->arc, trail->twig, losses);
        return;
    }
    const syl_state *state = grammar->states + grammar->arcs[trail->arc].to;
    for (uint32_t arc = state->first_arc; arc < state[1].first_arc; arc++)
        enter_children(search, trail, arc, grammar->arcs[arc].root, losses);
}

/* Sorting into bins is near enough. Bin 0 holds only the best. */
static void keep_best(syl_command_search *search) {
    const uint32_t most = (uint32_t)search->grammar->tuning.max_trails;
    uint16_t starts[BINS + 2] = {0};
    for (int placing = 0; placing < 2; placing++) {
        for (const syl_trail *trail = search->next; trail < search->next + search->next_count; trail++) {
            const int32_t bin = ((trail->loss - search->least) * BINS + search->beam - 1) / search->beam;
            if (bin > BINS) continue;
            if (!placing)
                starts[bin + 1]++;
            else if (starts[bin] < most)
                search->trails[starts[bin]++] = *trail;
        }
        for (int bin = 0; bin <= BINS && !placing; bin++) starts[bin + 1] += starts[bin];
    }
    search->trail_count = starts[BINS + 1] < most ? starts[BINS + 1] : most;
}

/* Keeps the marks of as many trails, best first, as leave each of them room for one more. */
static void free_marks(syl_command_search *search) {
    uint16_t *places = search->slots;
    uint32_t used = 1, kept = 0;
    memset(places, 0, search->mark_count * sizeof *places);
    for (; kept < search->trail_count; kept++) {
        if (used + kept + 2 * search->grammar->most_parts >= search->mark_capacity) break;
        for (uint16_t at = search->trails[kept].mark; at && !places[at]; at = search->marks[at].before) {
            places[at] = 1;
            used++;
        }
    }
    search->trail_count = kept;
    used = 1;
    for (uint32_t at = 1; at < search->mark_count; at++) {
        if (!places[at]) continue;
        search->marks[used] = search->marks[at];
        search->marks[used].before = places[search->marks[at].before];
        places[at] = (uint16_t)used++;
    }
    search->mark_count = used;
    for (uint32_t i = 0; i < kept; i++) search->trails[i].mark = places[search->trails[i].mark];
}

static void leave_marks(syl_command_search *search, const uint8_t *losses) {
    if (search->mark_count + search->trail_count > search->mark_capacity) free_marks(search);
    for (syl_trail *trail = search->trails; trail < search->trails + search->trail_count; trail++) {
        if (trail->role == SYL_CONTINUES && trail->wording < 0) continue;
        const int own = losses[trail->phone] + search->tone_losses[trail->tones];
        const uint16_t capped = (uint16_t)(trail->capped - under_cap(own));
        search->marks[search->mark_count] =
            (syl_mark){trail->loss - own, search->entropy, trail->arc, trail->wording,
                       trail->mark, search->frame, capped, (uint8_t)(trail->phones - 1), trail->role};
        trail->mark = (uint16_t)search->mark_count++;
        trail->role = SYL_CONTINUES;
        trail->wording = -1;
    }
}

void syl_command_search_push(syl_command_search *search, const uint8_t *losses,
                             const syl_frame_notes *notes, int may_wait) {
    search->tone_losses[0] = 0;
    for (int tone = 0; tone < SYL_TONES; tone++)
        for (int rest = 0; rest < 1 << tone; rest++) {
            const uint8_t own = notes->tones[tone], others = search->tone_losses[rest];
            search->tone_losses[1 << tone | rest] = rest && others < own ? others : own;
        }
    memset(search->slots, 0, 2 * search->capacity * sizeof *search->slots);
    search->least = INT32_MAX;
    search->next_count = 0;
    for (uint32_t i = 0; i < search->trail_count; i++) advance(search, search->trails + i, losses, may_wait);
    keep_best(search);
    leave_marks(search, losses);
    search->entropy += notes->entropy;
    search->frame++;
}

int32_t syl_command_search_best(const syl_command_search *search, syl_trail *best) {
    const sylspot_grammar *grammar = search->grammar;
    int32_t chosen = -1;
    for (uint32_t i = 0; i < search->trail_count; i++) {
        syl_trail trail = search->trails[i];
        const int32_t ending = grammar->states[grammar->arcs[trail.arc].to].ending;
        if (trail.twig || ending < 0) continue;
        trail.meaning += grammar->endings[ending].meaning;
        if (chosen >= 0 && (trail.loss > best->loss || (trail.loss == best->loss && ending >= chosen))) {
            note_rival(best, &trail);
            continue;
        }
        if (chosen >= 0) note_rival(&trail, best);
        *best = trail;
        chosen = ending;
    }
    return chosen;
}
