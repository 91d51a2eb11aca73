/* Shows the tests what the client makes of the frames on standard input. Its agent mirrors its inputs, and a frame
 * that holds a bare number is answered with mp_fixed of it. */
#include <stdio.h>

#include "kiss.h"
#include "volery.h"

const char *agent_boot(mp_reader config) {
    mp_reader name = mp_field(config, "name");
    return mp_is(mp_str(&name), "a") ? NULL : "oops";
}

/* Sends the first packet back, and reports a part of every other input. */
const char *agent_step(volery_inputs *inputs, volery_outputs *outputs) {
    static volery_packet packet;
    static volery_channel channels[7];
    volery_command command = {0};
    volery_sighting sighting = {0};
    outputs->packets = &packet;
    outputs->packet_count = volery_next_packet(&inputs->packets, &packet);
    volery_next_command(&inputs->commands, &command);
    volery_next_sighting(&inputs->sightings, &sighting);
    mp_reader on = mp_field(command.arguments, "on");
    outputs->observing = mp_bool(&on) ? VOLERY_ON : VOLERY_LEAVE;
    outputs->valve_open = VOLERY_OFF;
    outputs->wakes = outputs->stores = true;
    outputs->wake_ns = inputs->now_ns;
    outputs->stored = command.name;
    outputs->release = sighting.target;
    outputs->release_velocity_m_s[1] = sighting.range_m;
    outputs->release_in_rtn = true;
    channels[0] = (volery_channel){"fix", inputs->fix.velocity_icrf_m_s[1]};
    channels[1] = (volery_channel){"fuel", inputs->fuel_kg};
    channels[2] = (volery_channel){"command", (double)command.id};
    channels[3] = (volery_channel){"leader", inputs->leader.position_icrf_m[0]};
    channels[4] = (volery_channel){"upload", (double)inputs->upload.time_ns};
    channels[5] = (volery_channel){"sighting", sighting.range_m * sighting.direction_icrf[2]};
    channels[6] = (volery_channel){"delta_v", inputs->delta_v_icrf_m_s[2]};
    outputs->telemetry = channels;
    outputs->telemetry_count = 7;
    return NULL;
}

static void put(uint8_t byte) { putchar(byte); }

int main(void) {
    static uint8_t buffer[1024], packed[16];
    static volery_node node = {.spacecraft = "a"};
    kiss_receiver receiver = {.buffer = buffer, .capacity = sizeof buffer};
    for (int byte; (byte = getchar()) != EOF;) {
        const mp_span message = kiss_receive(&receiver, (uint8_t)byte);
        mp_reader number = mp_open(message);
        mp_writer fixed = mp_start(packed, sizeof packed);
        mp_put_int(&fixed, mp_fixed(&number, 20));
        const mp_span answer = number.failed ? volery_receive(&node, message) : (mp_span){packed, fixed.size};
        if (answer.size) kiss_send(answer, put);
    }
    return 0;
}
