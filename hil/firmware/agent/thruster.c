#include "thruster.h"

#define STANDARD_GRAVITY_M_S2 9.80665

static double exhaust_speed_m_s(const thruster *self) { return self->isp_s * STANDARD_GRAVITY_M_S2; }

static double flow_kg_s(const thruster *self) { return self->thrust_n / exhaust_speed_m_s(self); }

static double usable_s(const thruster *self) { return fmax(self->fuel_kg - self->reserve_kg, 0) / flow_kg_s(self); }

static double slew_s(const thruster *self, vector direction) {
    const double cosine = norm(self->pointing_icrf) > 0 ? dot(self->pointing_icrf, direction) : -1;
    return self->slew_rate_rad_s > 0 ? acos(fmin(fmax(cosine, -1), 1)) / self->slew_rate_rad_s : 0;
}

double thruster_acceleration_m_s2(const thruster *self) { return self->thrust_n / (self->dry_mass_kg + self->fuel_kg); }

bool thruster_can_burn(const thruster *self) { return usable_s(self) > self->min_on_time_ns / SECOND_NS; }

pulse thruster_fire(thruster *self, vector delta_v_m_s, double longest_s) {
    const vector owed = plus(self->owed_m_s, delta_v_m_s, 1);
    const double size = norm(owed), mass_kg = self->dry_mass_kg + self->fuel_kg;
    pulse fired = {0};
    self->owed_m_s = (vector){0, 0, 0};
    self->saturated = false;
    if (!(size > 0 && isfinite(size))) return fired;

    const double wanted_s = -mass_kg * expm1(-size / exhaust_speed_m_s(self)) / flow_kg_s(self);
    const double allowed_s = fmin(longest_s, usable_s(self));
    const double duration_ns = rint(fmin(wanted_s, allowed_s) * SECOND_NS);
    self->saturated = wanted_s > allowed_s;
    if (!(duration_ns >= fmax(self->min_on_time_ns, 1))) {
        if (!self->saturated) self->owed_m_s = owed;
        return fired;
    }
    fired = (pulse){(int64_t)duration_ns, unit(owed), slew_s(self, unit(owed)), thruster_acceleration_m_s2(self)};
    self->pointing_icrf = fired.direction_icrf;
    self->fuel_kg -= flow_kg_s(self) * duration_ns / SECOND_NS;
    return fired;
}
