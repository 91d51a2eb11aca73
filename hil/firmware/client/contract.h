/* What an agent learns and does in one step: fsw/agent.py in C. Spans and lists are good until the step returns. */
#ifndef VOLERY_CONTRACT_H
#define VOLERY_CONTRACT_H

#include "msgpack.h"

/* Items that are still in the message. The `volery_next_` functions take them one by one. */
typedef struct {
    mp_reader items;
    uint32_t left;
} volery_list;

typedef struct {
    bool valid;
    int64_t time_ns;
    double position_icrf_m[3], velocity_icrf_m_s[3];
} volery_fix;

typedef struct {
    mp_span peer; /* Going out, empty is everyone in reach. */
    mp_span payload;
    int64_t received_ns;
} volery_packet;

typedef struct {
    mp_span name;
    mp_reader arguments; /* A map, for mp_field. */
    int64_t id;
} volery_command;

typedef struct {
    mp_span target;
    double range_m, direction_icrf[3];
} volery_sighting;

typedef struct {
    int64_t now_ns;
    volery_list packets, commands, sightings;
    volery_fix fix, leader, upload;
    bool has_fuel, has_delta_v;
    double fuel_kg, delta_v_icrf_m_s[3];
} volery_inputs;

typedef struct {
    const char *name;
    double value;
} volery_channel;

typedef struct {
    const char *kind;
    mp_span detail; /* A packed map, or empty. */
} volery_event;

typedef enum { VOLERY_LEAVE, VOLERY_OFF, VOLERY_ON } volery_switch;

/* All zero is to do nothing and sleep until a command comes. What it points to must outlive the step. */
typedef struct {
    bool wakes, wake_on_packet, burns, burn_in_rtn, release_in_rtn, stores, reboot;
    int64_t wake_ns, burn_duration_ns;
    double burn_direction[3];
    const volery_packet *packets;
    const volery_channel *telemetry;
    const volery_event *events;
    uint32_t packet_count, telemetry_count, event_count;
    volery_switch valve_open, observing;
    mp_span stored;
    mp_span release; /* The carried spacecraft to push away, or empty. */
    double release_velocity_m_s[3];
} volery_outputs;

bool volery_next_packet(volery_list *packets, volery_packet *packet);
bool volery_next_command(volery_list *commands, volery_command *command);
bool volery_next_sighting(volery_list *sightings, volery_sighting *sighting);

/* An array of exactly `count` numbers. */
void volery_read_numbers(mp_reader *reader, double *numbers, uint32_t count);
bool volery_read_inputs(mp_reader reader, volery_inputs *inputs);
void volery_write_outputs(mp_writer *writer, const volery_outputs *outputs);

#endif
