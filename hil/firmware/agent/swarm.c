#include "swarm.h"

#define FRESH_PERIODS 4

/* The sender's entry, or else the one heard from longest ago. */
static peer *entry_for(swarm *self, mp_span sender) {
    peer *oldest = self->peers;
    for (peer *each = self->peers; each < self->peers + MOST_PEERS; each++) {
        if (mp_equal(name_text(&each->sender), sender)) return each;
        if (oldest->sender.size && (!each->sender.size || each->time_ns < oldest->time_ns)) oldest = each;
    }
    oldest->time_ns = -1;
    oldest->has_copy = false;
    return name_set(&oldest->sender, sender) ? oldest : NULL;
}

/* The true leader is better than a stand-in, and a member of low index better than one of high. */
static void consider(swarm *self, const plan *loaded, const offer *word, int64_t now_ns) {
    if (!word->valid || word->time_ns > now_ns + loaded->period_ns) return;
    const bool overdue = seconds_between(self->news_ns, now_ns) > loaded->patience * loaded->period_s;
    const bool newer = word->time_ns > self->word.time_ns && (word->origin == self->word.origin || overdue);
    const bool recent = seconds_between(word->time_ns, now_ns) <= loaded->patience * loaded->period_s;
    if (!self->word.valid || newer || (word->origin < self->word.origin && recent)) {
        self->word = *word;
        self->news_ns = now_ns;
    }
}

void swarm_listen(swarm *self, const plan *loaded, volery_inputs *inputs, int64_t now_ns) {
    const volery_fix *heard = &inputs->leader;
    volery_packet packet;
    heartbeat beat;
    self->first_hand = heard->valid && heard->time_ns >= 0;
    if (self->first_hand) {
        const state leader = {vector_of(heard->position_icrf_m), vector_of(heard->velocity_icrf_m_s)};
        self->word = (offer){true, TRUE_LEADER, heard->time_ns, leader};
        self->news_ns = now_ns;
    }
    while (volery_next_packet(&inputs->packets, &packet)) {
        if (!packet.peer.size || !heartbeat_read(packet.payload, &beat)) continue;
        peer *entry = beat.time_ns <= now_ns + loaded->period_ns ? entry_for(self, packet.peer) : NULL;
        if (!entry || beat.time_ns <= entry->time_ns) continue;
        entry->time_ns = beat.time_ns;
        entry->has_copy = beat.has_copy && beat.status == HEALTHY;
        entry->copy = beat.copy;
        if (!self->first_hand) consider(self, loaded, &beat.word, now_ns);
    }
}

bool swarm_leader(const swarm *self, const plan *loaded, int64_t now_ns, state *leader) {
    const double age_s = seconds_between(self->word.time_ns, now_ns);
    if (!self->word.valid || fabs(age_s) > LONGEST_COAST_S) return false;
    *leader = coast(self->word.leader, age_s, &loaded->centre);
    return true;
}

vector swarm_consensus(const swarm *self, const plan *loaded, state copy, int64_t now_ns) {
    const gains f = loaded->control.consensus;
    vector pulls[MOST_PEERS], sum = {0, 0, 0};
    double gaps_m[MOST_PEERS];
    uint32_t heard = 0, kept = 0;
    for (const peer *each = self->peers; each < self->peers + MOST_PEERS; each++) {
        if (!each->has_copy || each->time_ns < now_ns - FRESH_PERIODS * loaded->period_ns) continue;
        const state other = drifted(each->copy, seconds_between(each->time_ns, now_ns)), gap = difference(other, copy);
        pulls[heard] = vmrac_pull(f, copy, other);
        gaps_m[heard++] = norm(gap.position) + f.velocity_s / f.position_s2 * norm(gap.velocity);
    }
    for (uint32_t i = 0; i < heard; i++) {
        uint32_t farther = 0;
        for (uint32_t j = 0; j < heard; j++) farther += gaps_m[j] > gaps_m[i] || (gaps_m[j] == gaps_m[i] && j > i);
        if (farther < loaded->liars && gaps_m[i] > loaded->tolerance_m) continue;
        sum = plus(sum, pulls[i], 1);
        kept++;
    }
    /* Where a planned link is missing or distrusted, the leader takes its place. */
    const bool whole = kept && kept == heard && kept >= loaded->neighbours;
    const double leader_weight = whole && !self->first_hand ? loaded->relayed_leader : 1;
    return plus(scaled(sum, kept ? 1.0 / kept : 0), vmrac_pull(f, copy, (state){0}), leader_weight);
}
