/* What the agent has heard: its neighbours' virtual copies, and word of the leader. */
#ifndef AGENT_SWARM_H
#define AGENT_SWARM_H

#include "heartbeat.h"
#include "plan.h"

#ifndef MOST_PEERS
#define MOST_PEERS 32
#endif

typedef struct {
    name sender;
    int64_t time_ns;
    bool has_copy;
    state copy;
} peer;

typedef struct {
    peer peers[MOST_PEERS];
    offer word;      /* The newest from the origin that we follow. */
    int64_t news_ns; /* When it came. */
    bool first_hand;
} swarm;

void swarm_listen(swarm *self, const plan *loaded, volery_inputs *inputs, int64_t now_ns);
/* False if there is no word of the leader, or none young enough to coast to the present. */
bool swarm_leader(const swarm *self, const plan *loaded, int64_t now_ns, state *leader);
/* The protocol's sum over the leader and the neighbours, less those that may be lying. */
vector swarm_consensus(const swarm *self, const plan *loaded, state copy, int64_t now_ns);

#endif
