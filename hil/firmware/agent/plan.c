#include "plan.h"

#include <string.h>

/* The thrust's scale and direction are not estimated here, so neighbours must allow for more than its noise. */
#define UNLEARNT_BURN_SIGMA 0.2

bool name_set(name *kept, mp_span text) {
    if (!text.size || text.size > NAME_BYTES) return false;
    memcpy(kept->bytes, text.data, text.size);
    kept->size = text.size;
    return true;
}

mp_span name_text(const name *kept) { return (mp_span){kept->bytes, kept->size}; }

static double number(mp_reader map, const char *key, double otherwise) {
    mp_reader value = mp_field(map, key);
    const double found = mp_number(&value);
    return value.failed ? otherwise : found;
}

/* Numbers that are absent stay as they are. */
static bool numbers(mp_reader map, const char *key, double *parts, uint32_t count) {
    mp_reader value = mp_field(map, key);
    if (value.failed) return true;
    volery_read_numbers(&value, parts, count);
    return !value.failed;
}

bool station_read(mp_reader value, station *place) {
    mp_reader head = value;
    mp_map(&head);
    *place = (station){0};
    return !head.failed && numbers(value, "offset_rtn_m", place->offset_rtn_m, 3) &&
           numbers(value, "eccentricity_m", place->eccentricity_m, 2) &&
           numbers(value, "inclination_m", place->inclination_m, 2);
}

static void read_settings(mp_reader settings, plan *loaded) {
    const mp_reader control = mp_field(settings, "control"), health = mp_field(settings, "health");
    loaded->period_s = number(settings, "period", 20);
    loaded->duty = number(settings, "duty", 0.4);
    loaded->relayed_leader = number(settings, "relayed_leader", 0.5);
    loaded->liars = number(health, "liars", 1);
    loaded->tolerance_m = number(health, "tolerance", 20);
    loaded->patience = number(health, "patience", 8);
    loaded->control = (control_settings){
        .consensus = {number(control, "position_gain", 2e-5), number(control, "velocity_gain", 8e-3)},
        .tracking = {number(control, "tracking_position_gain", 2e-5), number(control, "tracking_velocity_gain", 7e-3)},
        .adaptation_rate_s2 = number(control, "adaptation_rate", 4e-4),
        .dead_band_m = number(control, "dead_band", 3),
        .max_speed_m_s = number(control, "max_speed", 0.5),
        .leash_m = number(control, "leash", 50),
    };
}

static void read_hardware(mp_reader hardware, double reserve, plan *loaded, thruster *engine) {
    engine->dry_mass_kg = number(hardware, "dry_mass_kg", 1);
    engine->fuel_kg = number(hardware, "fuel_kg", 0);
    engine->reserve_kg = reserve * engine->fuel_kg;
    engine->thrust_n = number(hardware, "thrust_n", 0);
    engine->isp_s = number(hardware, "isp_s", 1);
    engine->min_on_time_ns = number(hardware, "min_on_time_ns", 0);
    engine->slew_rate_rad_s = number(hardware, "slew_rate_rad_s", 0);
    loaded->fix_sigma_m = number(hardware, "fix_sigma_m", 0);
    loaded->fix_sigma_m_s = number(hardware, "fix_sigma_m_s", 0);
    loaded->fuel_sigma_kg = number(hardware, "fuel_sigma_kg", 0);
    loaded->burn_sigma = UNLEARNT_BURN_SIGMA + number(hardware, "thrust_sigma", 0);
}

const char *plan_read(mp_reader config, plan *loaded, thruster *engine) {
    const mp_reader settings = mp_field(config, "settings"), centre = mp_field(config, "body");
    mp_reader own_name = mp_field(config, "name"), neighbours = mp_field(config, "neighbours");
    read_settings(settings, loaded);
    read_hardware(mp_field(config, "hardware"), number(settings, "reserve", 0.05), loaded, engine);
    loaded->neighbours = mp_array(&neighbours);
    loaded->centre = (body){number(centre, "gm_m3_s2", 0), number(centre, "radius_m", 0), number(centre, "j2", 0), {0}};
    numbers(centre, "pole_icrf", loaded->centre.pole_icrf, 3);

    if (!name_set(&loaded->own_name, mp_str(&own_name))) return "the spacecraft's name is over 64 bytes";
    if (!station_read(mp_find(mp_field(config, "stations"), name_text(&loaded->own_name)), &loaded->place))
        return "this spacecraft has no station. Give it one in the scenario";
    if (!(engine->thrust_n > 0 && engine->isp_s > 0)) return "this spacecraft has no thruster. Give it one";
    if (!(loaded->period_s >= 0.01 && loaded->period_s <= LONGEST_COAST_S && loaded->duty > 0 && loaded->duty <= 1))
        return "settings: the period is outside 0.01 to 3600 s, or the duty outside 0 to 1";
    loaded->period_ns = (int64_t)rint(loaded->period_s * SECOND_NS);
    return NULL;
}
