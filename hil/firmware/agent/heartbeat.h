/* The packet that members broadcast each cycle: fsw/crosslink/heartbeat.py and fsw/navigation/report.py. */
#ifndef AGENT_HEARTBEAT_H
#define AGENT_HEARTBEAT_H

#include "msgpack.h"
#include "vector.h"

enum { HEALTHY = 0, ADRIFT = 2, TRUE_LEADER = -1, HEARTBEAT_BYTES = 249 };

/* The virtual leader's state, passed on unchanged from `origin`: TRUE_LEADER, or the member that stands in for it. */
typedef struct {
    bool valid;
    int origin;
    int64_t time_ns;
    state leader;
} offer;

typedef struct {
    int64_t time_ns, status;
    offer word;
    bool has_copy;
    state copy;
} heartbeat;

/* The sender's raw fix at the heartbeat's time, and the burn that it is about to start. */
typedef struct {
    state own;
    double sigma_m, sigma_m_s;
    vector acceleration_m_s2;
    double burn_delay_s, burn_duration_s, burn_sigma, odometer_m_s;
} report;

/* False for a packet that is damaged, or is no heartbeat. */
bool heartbeat_read(mp_span payload, heartbeat *beat);
mp_span heartbeat_write(const heartbeat *beat, const report *motion, uint8_t buffer[HEARTBEAT_BYTES]);

#endif
