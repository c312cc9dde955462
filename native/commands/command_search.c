#include "command_search.h"

#include <string.h>

enum { OFFERS_PER_KEPT = 4, RECORDS_PER_KEPT = 4, BINS = 64 };
enum { CAP = 4 * SYL_LOSS_STEPS }; /* of a frame's loss; past it, the network is sure of something else */
enum { MOST_ASIDE_LOSS = 4 * SYL_LOSS_STEPS }; /* of its first phone; higher crowds commands out of the beam */

void syl_command_search_place(syl_command_search *search, syl_arena *arena, const sylspot_grammar *grammar) {
    const uint32_t kept = (uint32_t)grammar->tuning.max_hypotheses;
    search->grammar = grammar;
    search->beam = (int32_t)(grammar->tuning.beam * SYL_LOSS_STEPS);
    search->passing_loss = (int32_t)(grammar->tuning.passing_loss * SYL_LOSS_STEPS);
    search->sharing_loss = (int32_t)(grammar->tuning.sharing_loss * SYL_LOSS_STEPS);
    for (int kind = 0; kind < SYL_WORDING_KINDS; kind++)
        search->priors[kind] = (int32_t)(grammar->tuning.aside_loss * SYL_LOSS_STEPS);
    search->priors[SYL_RIVAL] = (int32_t)(grammar->tuning.rival_loss * SYL_LOSS_STEPS);
    search->priors[SYL_WORD] = 0;
    search->prefix_prior = (int32_t)(grammar->tuning.prefix_loss * SYL_LOSS_STEPS);
    search->record_capacity = kept * RECORDS_PER_KEPT + 4 * grammar->most_parts;
    search->capacity = 1;
    while (search->capacity < kept * OFFERS_PER_KEPT) search->capacity *= 2;
    search->hypotheses = syl_take(arena, kept, sizeof(syl_hypothesis));
    search->next = syl_take(arena, search->capacity, sizeof(syl_hypothesis));
    search->records = syl_take(arena, search->record_capacity, sizeof(syl_record));
    search->slots = syl_take(arena, 2 * search->capacity + 4 * grammar->most_parts, sizeof(uint16_t));
}

void syl_command_search_reset(syl_command_search *search, uint8_t faults) {
    search->hypotheses[0] =
        (syl_hypothesis){.wording = -1, .lead = SYL_NO_RIVAL, .faults = faults, .in_blank = 1, .role = SYL_CONTINUES};
    search->records[0] = (syl_record){.wording = -1, .role = SYL_STARTS};
    search->hypothesis_count = search->record_count = 1;
    search->entropy = search->frame = 0;
}

static int under_cap(int loss) { return loss < CAP ? loss : CAP; }

static void lose(syl_hypothesis *hypothesis, int loss) {
    hypothesis->loss += loss;
    hypothesis->capped += (uint16_t)under_cap(loss);
}

static void add_prior(syl_hypothesis *hypothesis, int32_t loss) {
    hypothesis->loss += loss;
    hypothesis->prior += (uint16_t)loss;
}

static int32_t ending_of(const sylspot_grammar *grammar, const syl_hypothesis *hypothesis) {
    return grammar->states[grammar->arcs[hypothesis->arc].to].ending;
}

/* The same words are no rival, whichever slots they would fill. Nor does what is no command count
 * against one that sounds just the same. */
static void note_rival(syl_hypothesis *winner, const syl_hypothesis *loser) {
    int32_t lead = loser->loss - winner->loss;
    const int means_the_same = loser->meaning == winner->meaning && loser->faults == winner->faults;
    const int is_homophone = loser->faults && !winner->faults && loser->sounds == winner->sounds;
    if (means_the_same || is_homophone || loser->spelling == winner->spelling) lead += loser->lead;
    if (lead < winner->lead) winner->lead = (int16_t)lead;
}

static uint32_t place_of(const syl_command_search *search, const syl_hypothesis *hypothesis) {
    return hypothesis->node ? hypothesis->arc : search->grammar->arcs[hypothesis->arc].to;
}

/* Of two hypotheses with the same future, the better stays. */
static void offer(syl_command_search *search, syl_hypothesis hypothesis) {
    if (hypothesis.loss < search->least) search->least = hypothesis.loss;
    if (hypothesis.loss - search->least > search->beam) return;
    const uint32_t place = place_of(search, &hypothesis), sound = hypothesis.in_blank ? 0 : hypothesis.phone;
    uint32_t at = (place * 0x9e3779b1u + (hypothesis.node * 256 + sound) * 0x85ebca6bu) >> 12;
    for (; search->slots[at &= 2 * search->capacity - 1]; at++) {
        syl_hypothesis *other = search->next + search->slots[at] - 1;
        if (other->node != hypothesis.node || (other->in_blank ? 0 : other->phone) != sound ||
            place_of(search, other) != place || other->after_aside != hypothesis.after_aside)
            continue;
        if (hypothesis.loss < other->loss) {
            note_rival(&hypothesis, other);
            *other = hypothesis;
        } else {
            note_rival(other, &hypothesis);
        }
        return;
    }
    if (search->next_count == search->capacity) return;
    search->next[search->next_count] = hypothesis;
    search->slots[at] = (uint16_t)++search->next_count;
}

static void start_another_command(syl_command_search *search, syl_hypothesis hypothesis) {
    const int32_t ending = ending_of(search->grammar, &hypothesis);
    if (hypothesis.node || ending < 0 || hypothesis.earlier_commands + 1 == SYL_MOST_COMMANDS) return;
    hypothesis.meaning = (hypothesis.meaning + search->grammar->endings[ending].meaning) * 0x9e3779b1u;
    hypothesis.earlier_commands++;
    hypothesis.arc = 0;
    offer(search, hypothesis);
}

static void end_wording(syl_command_search *search, syl_hypothesis hypothesis, uint32_t number) {
    const sylspot_grammar *grammar = search->grammar;
    const syl_wording *wording = grammar->wordings + number;
    const uint32_t slot = grammar->arcs[hypothesis.arc].slot;
    for (const uint8_t *letter = grammar->letters + wording->text; *letter; letter++)
        if (*letter != ' ') hypothesis.spelling = (hypothesis.spelling ^ *letter) * 16777619u;
    if (wording->kind == SYL_WORD && grammar->arcs[hypothesis.arc].matters) { /* a sum, since the order of the slots means nothing */
        const uint32_t mixed = (slot ? slot * 0x9e3779b1u + wording->value : wording->text) * 0x85ebca6bu;
        hypothesis.meaning += (mixed ^ mixed >> 15) * 0xc2b2ae35u;
    }
    hypothesis.node = hypothesis.after_aside ? hypothesis.after_aside - 1 : 0;
    hypothesis.after_aside = 0;
    hypothesis.wording = (int32_t)number;
    const int may_be_prefix = wording->kind >= SYL_FILLER && !hypothesis.node &&
                              grammar->states[grammar->arcs[hypothesis.arc].to].has_prefix;
    add_prior(&hypothesis, may_be_prefix ? search->prefix_prior : search->priors[wording->kind]);
    if (wording->kind >= SYL_FILLER) hypothesis.asides++;
    if (wording->kind == SYL_RIVAL) hypothesis.faults |= SYL_HAS_RIVAL;
    if (wording->kind == SYL_NEGATION) hypothesis.faults |= SYL_IS_NEGATED;
    if (wording->kind == SYL_CONJUNCTION) {
        if (!hypothesis.arc) hypothesis.faults &= (uint8_t)~SYL_NEEDS_CONJUNCTION;
        start_another_command(search, hypothesis);
    }
    offer(search, hypothesis);
}

static void enter_children(syl_command_search *search, const syl_hypothesis *hypothesis, uint32_t arc,
                           uint32_t parent, const uint8_t *losses) {
    const syl_grammar_node *nodes = search->grammar->nodes, *end = nodes + nodes[parent + 1].first_child;
    const int starts_aside = parent == search->grammar->arcs->root;
    for (const syl_grammar_node *node = nodes + nodes[parent].first_child; node < end; node++) {
        const int own = losses[node->phone] + search->tone_losses[node->tones];
        /* Two words may share one long sound, as "some music" does. */
        const int is_shared = node->phone == hypothesis->phone && !hypothesis->in_blank;
        const int32_t before = hypothesis->loss + (is_shared ? search->sharing_loss : 0);
        if (before + own - search->beam > search->least || (is_shared && node->role == SYL_CONTINUES)) continue;
        if (starts_aside && own > MOST_ASIDE_LOSS) continue;
        syl_hypothesis next = *hypothesis;
        next.loss = before;
        add_prior(&next, search->entry_prior);
        lose(&next, own);
        if (starts_aside) next.after_aside = hypothesis->node + 1;
        next.arc = arc;
        next.node = (uint32_t)(node - nodes);
        next.phone = node->phone;
        next.tones = node->tones;
        next.role = node->role;
        next.in_blank = 0;
        next.phones++;
        next.sounds = (next.sounds ^ node->phone) * 16777619u;
        if (node->first_child < node[1].first_child) offer(search, next);
        for (uint32_t i = node->first_wording; i < node[1].first_wording; i++) end_wording(search, next, i);
    }
}

/* Between any two parts. */
static int may_take_aside(const sylspot_grammar *grammar, const syl_hypothesis *hypothesis) {
    if (hypothesis->after_aside || hypothesis->asides == SYL_MOST_ASIDES) return 0;
    return !hypothesis->node || grammar->nodes[grammar->nodes[hypothesis->node].first_child].role != SYL_CONTINUES;
}

static void advance(syl_command_search *search, const syl_hypothesis *hypothesis, const uint8_t *losses,
                    syl_frame_use use) {
    const sylspot_grammar *grammar = search->grammar;
    const int blank = hypothesis->node ? grammar->phones[hypothesis->phone].head : 0;
    /* A sound that was barely heard costs no more than twice its loss to pass over. */
    int passed = losses[blank] + (losses[blank] < search->passing_loss ? losses[blank] : search->passing_loss);
    if (use != SYL_COUNTS && !hypothesis->arc && !hypothesis->earlier_commands) passed = 0;
    syl_hypothesis next = *hypothesis;
    lose(&next, losses[hypothesis->phone] + search->tone_losses[hypothesis->tones]);
    if (!hypothesis->in_blank) offer(search, next);
    next = *hypothesis;
    lose(&next, passed);
    next.in_blank = 1;
    offer(search, next);
    if (may_take_aside(grammar, hypothesis)) enter_children(search, hypothesis, hypothesis->arc, grammar->arcs->root, losses);
    if (hypothesis->node) {
        enter_children(search, hypothesis, hypothesis->arc, hypothesis->node, losses);
        return;
    }
    const syl_state *state = grammar->states + grammar->arcs[hypothesis->arc].to;
    for (uint32_t arc = state->first_arc; arc < state[1].first_arc; arc++)
        enter_children(search, hypothesis, arc, grammar->arcs[arc].root, losses);
}

/* Sorting into bins is near enough. Bin 0 holds only the best. */
static void keep_best(syl_command_search *search) {
    const uint32_t most = (uint32_t)search->grammar->tuning.max_hypotheses;
    uint16_t starts[BINS + 2] = {0};
    for (int placing = 0; placing < 2; placing++) {
        for (uint32_t i = 0; i < search->next_count; i++) {
            const int32_t bin = ((search->next[i].loss - search->least) * BINS + search->beam - 1) / search->beam;
            if (bin > BINS) continue;
            if (!placing)
                starts[bin + 1]++;
            else if (starts[bin] < most)
                search->hypotheses[starts[bin]++] = search->next[i];
        }
        for (int bin = 0; bin <= BINS && !placing; bin++) starts[bin + 1] += starts[bin];
    }
    search->hypothesis_count = starts[BINS + 1] < most ? starts[BINS + 1] : most;
}

/* Keeps the records of as many hypotheses, best first, as leave each of them room for one more. */
static void free_records(syl_command_search *search) {
    uint16_t *places = search->slots;
    uint32_t used = 1, kept = 0;
    memset(places, 0, search->record_count * sizeof *places);
    for (; kept < search->hypothesis_count; kept++) {
        if (used + kept + 2 * search->grammar->most_parts >= search->record_capacity) break;
        for (uint16_t at = search->hypotheses[kept].record; at && !places[at]; at = search->records[at].before) {
            places[at] = 1;
            used++;
        }
    }
    search->hypothesis_count = kept;
    used = 1;
    for (uint32_t at = 1; at < search->record_count; at++) {
        if (!places[at]) continue;
        search->records[used] = search->records[at];
        search->records[used].before = places[search->records[at].before];
        places[at] = (uint16_t)used++;
    }
    search->record_count = used;
    for (uint32_t i = 0; i < kept; i++) search->hypotheses[i].record = places[search->hypotheses[i].record];
}

static void add_records(syl_command_search *search, const uint8_t *losses) {
    if (search->record_count + search->hypothesis_count > search->record_capacity) free_records(search);
    for (uint32_t i = 0; i < search->hypothesis_count; i++) {
        syl_hypothesis *hypothesis = search->hypotheses + i;
        if (hypothesis->role == SYL_CONTINUES && hypothesis->wording < 0) continue;
        const int own = losses[hypothesis->phone] + search->tone_losses[hypothesis->tones];
        const uint16_t capped = (uint16_t)(hypothesis->capped - under_cap(own));
        search->records[search->record_count] =
            (syl_record){hypothesis->loss - hypothesis->prior - own, search->entropy, hypothesis->arc, hypothesis->wording,
                       hypothesis->record, search->frame, capped, (uint8_t)(hypothesis->phones - 1), hypothesis->role};
        hypothesis->record = (uint16_t)search->record_count++;
        hypothesis->role = SYL_CONTINUES;
        hypothesis->wording = -1;
    }
}

void syl_command_search_push(syl_command_search *search, const uint8_t *losses,
                             const syl_frame_notes *notes, syl_frame_use use) {
    search->entry_prior = use == SYL_USED ? (int32_t)(search->grammar->tuning.reuse_loss * SYL_LOSS_STEPS) : 0;
    search->tone_losses[0] = 0;
    for (int tone = 0; tone < SYL_TONES; tone++)
        for (int rest = 0; rest < 1 << tone; rest++) {
            const uint8_t own = notes->tones[tone], others = search->tone_losses[rest];
            search->tone_losses[1 << tone | rest] = rest && others < own ? others : own;
        }
    memset(search->slots, 0, 2 * search->capacity * sizeof *search->slots);
    search->least = INT32_MAX;
    search->next_count = 0;
    for (uint32_t i = 0; i < search->hypothesis_count; i++) advance(search, search->hypotheses + i, losses, use);
    keep_best(search);
    add_records(search, losses);
    search->entropy += notes->entropy;
    search->frame++;
}

int syl_command_search_best(const syl_command_search *search, syl_hypothesis *best) {
    const sylspot_grammar *grammar = search->grammar;
    int32_t chosen = -1;
    for (uint32_t i = 0; i < search->hypothesis_count; i++) {
        syl_hypothesis hypothesis = search->hypotheses[i];
        const int32_t ending = ending_of(grammar, &hypothesis);
        if (hypothesis.node || ending < 0) continue;
        hypothesis.meaning += grammar->endings[ending].meaning;
        if (chosen >= 0 && (hypothesis.loss > best->loss || (hypothesis.loss == best->loss && ending >= chosen))) {
            note_rival(best, &hypothesis);
            continue;
        }
        if (chosen >= 0) note_rival(&hypothesis, best);
        *best = hypothesis;
        chosen = ending;
    }
    return chosen >= 0;
}

int syl_command_may_go_on(const syl_command_search *search, const syl_hypothesis *best) {
    if (search->grammar->states[search->grammar->arcs[best->arc].to].goes_on) return 1;
    for (uint32_t i = 0; i < search->hypothesis_count; i++) {
        const syl_hypothesis *other = search->hypotheses + i;
        const syl_grammar_node *node = search->grammar->nodes + other->node;
        const int ends_value = other->arc == best->arc && !other->after_aside && node->first_wording < node[1].first_wording;
        const int is_in_longer_value = ends_value && search->grammar->arcs[best->arc].slot;
        if (other->loss <= best->loss && (is_in_longer_value || other->earlier_commands > best->earlier_commands))
            return 1;
    }
    return 0;
}

int syl_is_negation(const syl_command_search *search, int32_t most_loss) {
    for (uint32_t i = 0; i < search->hypothesis_count; i++) {
        const syl_hypothesis *hypothesis = search->hypotheses + i;
        const int fits = hypothesis->loss - hypothesis->prior <= most_loss;
        if (hypothesis->faults & SYL_IS_NEGATED && !hypothesis->arc && fits) return 1;
    }
    return 0;
}
