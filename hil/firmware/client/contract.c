#include "contract.h"

static volery_list list_of(mp_reader value) {
    const uint32_t count = mp_array(&value);
    return (volery_list){value, count};
}

/* The next item, as the fields of a record. Fields that a later version adds stay behind, unread. */
static bool next_record(volery_list *list, volery_list *fields) {
    if (!list->left) return false;
    list->left--;
    *fields = list_of(mp_value(&list->items));
    return true;
}

void volery_read_numbers(mp_reader *reader, double *numbers, uint32_t count) {
    if (mp_array(reader) != count) *reader = (mp_reader){reader->at, 0, true};
    for (uint32_t i = 0; i < count; i++) numbers[i] = mp_number(reader);
}

bool volery_next_packet(volery_list *packets, volery_packet *packet) {
    volery_list fields;
    if (!next_record(packets, &fields)) return false;
    packet->peer = mp_nil(&fields.items) ? mp_text("") : mp_str(&fields.items);
    packet->payload = mp_bin(&fields.items);
    packet->received_ns = fields.left > 2 ? mp_int(&fields.items) : 0;
    return !fields.items.failed;
}

bool volery_next_command(volery_list *commands, volery_command *command) {
    volery_list fields;
    if (!next_record(commands, &fields)) return false;
    command->name = mp_str(&fields.items);
    command->arguments = mp_value(&fields.items);
    command->id = mp_int(&fields.items);
    return !fields.items.failed;
}

bool volery_next_sighting(volery_list *sightings, volery_sighting *sighting) {
    volery_list fields;
    if (!next_record(sightings, &fields)) return false;
    sighting->target = mp_str(&fields.items);
    sighting->range_m = mp_number(&fields.items);
    volery_read_numbers(&fields.items, sighting->direction_icrf, 3);
    return !fields.items.failed;
}

static void read_fix(mp_reader *reader, volery_fix *fix) {
    mp_array(reader);
    fix->time_ns = mp_int(reader);
    volery_read_numbers(reader, fix->position_icrf_m, 3);
    volery_read_numbers(reader, fix->velocity_icrf_m_s, 3);
    fix->valid = true;
}

static void read_list(mp_reader *reader, volery_list *list) {
    list->left = mp_array(reader);
    list->items = *reader;
}

bool volery_read_inputs(mp_reader reader, volery_inputs *inputs) {
    enum { NOW, PACKETS, FIX, FUEL, COMMANDS, LEADER, UPLOAD, SIGHTINGS, DELTA_V };
    const uint32_t count = mp_array(&reader);
    *inputs = (volery_inputs){0};
    inputs->now_ns = mp_int(&reader);
    for (uint32_t field = PACKETS; field < count; field++) {
        mp_reader value = mp_value(&reader);
        if (mp_nil(&value)) continue;
        switch (field) {
        case PACKETS: read_list(&value, &inputs->packets); break;
        case FIX: read_fix(&value, &inputs->fix); break;
        case FUEL:
            inputs->fuel_kg = mp_number(&value);
            inputs->has_fuel = true;
            break;
        case COMMANDS: read_list(&value, &inputs->commands); break;
        case LEADER: read_fix(&value, &inputs->leader); break;
        case UPLOAD: read_fix(&value, &inputs->upload); break;
        case SIGHTINGS: read_list(&value, &inputs->sightings); break;
        case DELTA_V:
            volery_read_numbers(&value, inputs->delta_v_icrf_m_s, 3);
            inputs->has_delta_v = true;
            break;
        default: break;
        }
        if (value.failed) return false;
    }
    return count && !reader.failed;
}

static void write_packet(mp_writer *writer, const volery_packet *packet) {
    mp_put_array(writer, 2);
    if (packet->peer.size) mp_put_str(writer, packet->peer);
    else mp_put_nil(writer);
    mp_put_bin(writer, packet->payload);
}

static void write_vector(mp_writer *writer, const double parts[3]) {
    mp_put_array(writer, 3);
    for (int axis = 0; axis < 3; axis++) mp_put_number(writer, parts[axis]);
}

static void write_frame(mp_writer *writer, bool in_rtn) { mp_put_str(writer, mp_text(in_rtn ? "rtn" : "icrf")); }

static void write_burn(mp_writer *writer, const volery_outputs *outputs) {
    mp_put_array(writer, 3);
    write_vector(writer, outputs->burn_direction);
    mp_put_int(writer, outputs->burn_duration_ns);
    write_frame(writer, outputs->burn_in_rtn);
}

static void write_release(mp_writer *writer, const volery_outputs *outputs) {
    mp_put_array(writer, 3);
    mp_put_str(writer, outputs->release);
    write_vector(writer, outputs->release_velocity_m_s);
    write_frame(writer, outputs->release_in_rtn);
}

static void write_event(mp_writer *writer, const volery_event *event) {
    mp_put_array(writer, event->detail.size ? 2 : 1);
    mp_put_str(writer, mp_text(event->kind));
    mp_put_raw(writer, event->detail);
}

static void write_switch(mp_writer *writer, volery_switch position) {
    if (position == VOLERY_LEAVE) mp_put_nil(writer);
    else mp_put_bool(writer, position == VOLERY_ON);
}

void volery_write_outputs(mp_writer *writer, const volery_outputs *outputs) {
    mp_put_array(writer, 11);
    if (outputs->wakes) mp_put_int(writer, outputs->wake_ns);
    else mp_put_nil(writer);
    mp_put_array(writer, outputs->packet_count);
    for (uint32_t i = 0; i < outputs->packet_count; i++) write_packet(writer, &outputs->packets[i]);
    if (outputs->burns) write_burn(writer, outputs);
    else mp_put_nil(writer);
    mp_put_map(writer, outputs->telemetry_count);
    for (uint32_t i = 0; i < outputs->telemetry_count; i++) {
        mp_put_str(writer, mp_text(outputs->telemetry[i].name));
        mp_put_number(writer, outputs->telemetry[i].value);
    }
    mp_put_array(writer, outputs->event_count);
    for (uint32_t i = 0; i < outputs->event_count; i++) write_event(writer, &outputs->events[i]);
    mp_put_bool(writer, outputs->wake_on_packet);
    write_switch(writer, outputs->valve_open);
    write_switch(writer, outputs->observing);
    if (outputs->stores) mp_put_bin(writer, outputs->stored);
    else mp_put_nil(writer);
    mp_put_bool(writer, outputs->reboot);
    if (outputs->release.size) write_release(writer, outputs);
    else mp_put_nil(writer);
}
