/* From wanted velocity changes to pulses: fsw/control/pulses.py and propulsion.py. */
#ifndef AGENT_THRUSTER_H
#define AGENT_THRUSTER_H

#include <stdbool.h>

#include "vector.h"

typedef struct {
    double dry_mass_kg, fuel_kg, reserve_kg, thrust_n, isp_s, min_on_time_ns;
    double slew_rate_rad_s; /* Zero for a thruster that points at once. */
    vector owed_m_s, pointing_icrf;
    bool saturated; /* The last pulse fell short of what was owed. */
} thruster;

typedef struct {
    int64_t duration_ns; /* Zero for no pulse. */
    vector direction_icrf;
    double delay_s, acceleration_m_s2;
} pulse;

double thruster_acceleration_m_s2(const thruster *self);
/* Whether there is fuel for a pulse above the reserve. */
bool thruster_can_burn(const thruster *self);
/* Books and returns the pulse for all that is owed. Under the minimum on-time there is none, and the debt carries. */
pulse thruster_fire(thruster *self, vector delta_v_m_s, double longest_s);

#endif
