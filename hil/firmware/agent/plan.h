/* What the agent keeps of its config. Settings have the names and the defaults of the `formation` program's. */
#ifndef AGENT_PLAN_H
#define AGENT_PLAN_H

#include "contract.h"
#include "orbit.h"
#include "thruster.h"
#include "vmrac.h"

enum { NAME_BYTES = 64 };

typedef struct {
    uint8_t bytes[NAME_BYTES];
    size_t size;
} name;

typedef struct {
    name own_name;
    station place;
    body centre;
    control_settings control;
    double period_s, duty, relayed_leader, liars, tolerance_m, patience;
    double fix_sigma_m, fix_sigma_m_s, fuel_sigma_kg, burn_sigma;
    int64_t period_ns;
    uint32_t neighbours;
} plan;

/* False if the text is too long for a name. */
bool name_set(name *kept, mp_span text);
mp_span name_text(const name *kept);

/* Returns NULL, or why this spacecraft cannot fly the agent. */
const char *plan_read(mp_reader config, plan *loaded, thruster *engine);
/* False if the value is no station. */
bool station_read(mp_reader value, station *place);

#endif
