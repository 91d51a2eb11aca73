#include "heartbeat.h"

#include <string.h>

#include "crc.h"

enum { KIND = 1, FIELDS = 7, CHECKSUM_BYTES = 5, MP_UINT32 = 0xce, MEASURED = 1, REPORT_VERSION = 1 };
enum { OFFER_BYTES = 58, COPY_BYTES = 24, REPORT_BYTES = 96, NARROW = 4, WIDE = 8 };

#define FARTHEST_M 1e12
#define FASTEST_M_S 1e6

/* The bins of a heartbeat hold little-endian fields, whatever the board's own order. */

static uint64_t get(const uint8_t **at, int width) {
    uint64_t bits = 0;
    for (int i = 0; i < width; i++) bits |= (uint64_t)*(*at)++ << 8 * i;
    return bits;
}

static double get_real(const uint8_t **at, int width) {
    const uint64_t bits = get(at, width);
    const uint32_t low = (uint32_t)bits;
    double wide;
    float narrow;
    memcpy(&wide, &bits, sizeof wide);
    memcpy(&narrow, &low, sizeof narrow);
    return width == WIDE ? wide : (double)narrow;
}

static state get_state(const uint8_t **at, int width) {
    double parts[6];
    for (int i = 0; i < 6; i++) parts[i] = get_real(at, width);
    return (state){vector_of(parts), vector_of(parts + 3)};
}

static void put(uint8_t **at, uint64_t bits, int width) {
    for (int i = 0; i < width; i++) *(*at)++ = (uint8_t)(bits >> 8 * i);
}

static void put_real(uint8_t **at, double wide, int width) {
    const float narrow = (float)wide;
    uint64_t bits;
    uint32_t low;
    memcpy(&bits, &wide, sizeof bits);
    memcpy(&low, &narrow, sizeof low);
    put(at, width == WIDE ? bits : low, width);
}

static void put_vector(uint8_t **at, vector a, int width) {
    put_real(at, a.x, width);
    put_real(at, a.y, width);
    put_real(at, a.z, width);
}

static void put_state(uint8_t **at, state a, int width) {
    put_vector(at, a.position, width);
    put_vector(at, a.velocity, width);
}

static void checksum(mp_span body, uint8_t bytes[CHECKSUM_BYTES]) {
    const uint32_t crc = crc_reflected(CRC32_POLYNOMIAL, body);
    bytes[0] = MP_UINT32;
    for (int i = 1; i < CHECKSUM_BYTES; i++) bytes[i] = (uint8_t)(crc >> (32 - 8 * i));
}

static bool is_bounded(state a) { return norm(a.position) < FARTHEST_M && norm(a.velocity) < FASTEST_M_S; }

/* The bytes of the next field if it is a bin of this size. */
static const uint8_t *bin_of(mp_reader *fields, size_t size) {
    mp_reader value = mp_value(fields);
    const mp_span bytes = mp_bin(&value);
    return bytes.size == size ? bytes.data : NULL;
}

static offer read_offer(const uint8_t *at) {
    const uint64_t origin = get(&at, 2), time_ns = get(&at, WIDE);
    const state leader = get_state(&at, WIDE);
    const bool in_orbit = is_bounded(leader) && norm(cross(leader.position, leader.velocity)) > 1;
    if (!in_orbit || time_ns > INT64_MAX) return (offer){0};
    return (offer){true, origin == UINT16_MAX ? TRUE_LEADER : (int)origin, (int64_t)time_ns, leader};
}

bool heartbeat_read(mp_span payload, heartbeat *beat) {
    uint8_t expected[CHECKSUM_BYTES];
    if (payload.size < CHECKSUM_BYTES) return false;
    payload.size -= CHECKSUM_BYTES;
    checksum(payload, expected);
    if (memcmp(expected, payload.data + payload.size, CHECKSUM_BYTES)) return false;

    mp_reader fields = mp_open(payload);
    if (mp_array(&fields) != FIELDS || mp_int(&fields) != KIND) return false;
    *beat = (heartbeat){0};
    beat->time_ns = mp_int(&fields);
    beat->status = mp_int(&fields);
    mp_value(&fields); /* The sender's report is for avoidance, which this agent leaves to the others. */
    const uint8_t *word = bin_of(&fields, OFFER_BYTES), *copy = bin_of(&fields, COPY_BYTES);
    if (word) beat->word = read_offer(word);
    if (copy) beat->copy = get_state(&copy, NARROW);
    beat->has_copy = copy && is_bounded(beat->copy);
    return !fields.failed && beat->time_ns >= 0;
}

static void write_report(mp_writer *writer, int64_t time_ns, const report *motion) {
    uint8_t bytes[REPORT_BYTES], *at = bytes;
    put(&at, (uint64_t)time_ns, WIDE);
    put_state(&at, motion->own, WIDE);
    put_real(&at, motion->sigma_m, NARROW);
    put_real(&at, motion->sigma_m_s, NARROW);
    put_vector(&at, motion->acceleration_m_s2, NARROW);
    put_real(&at, motion->burn_delay_s, NARROW);
    put_real(&at, motion->burn_duration_s, NARROW);
    put_real(&at, motion->burn_sigma, NARROW);
    put_real(&at, motion->odometer_m_s, NARROW);
    put(&at, MEASURED, 2);
    put(&at, REPORT_VERSION, 2);
    mp_put_bin(writer, (mp_span){bytes, sizeof bytes});
}

static void write_offer(mp_writer *writer, const offer *word) {
    uint8_t bytes[OFFER_BYTES], *at = bytes;
    put(&at, (uint16_t)word->origin, 2);
    put(&at, (uint64_t)word->time_ns, WIDE);
    put_state(&at, word->leader, WIDE);
    mp_put_bin(writer, (mp_span){bytes, sizeof bytes});
}

static void write_copy(mp_writer *writer, state copy) {
    uint8_t bytes[COPY_BYTES], *at = bytes;
    put_state(&at, copy, NARROW);
    mp_put_bin(writer, (mp_span){bytes, sizeof bytes});
}

mp_span heartbeat_write(const heartbeat *beat, const report *motion, uint8_t buffer[HEARTBEAT_BYTES]) {
    mp_writer writer = mp_start(buffer, HEARTBEAT_BYTES - CHECKSUM_BYTES);
    mp_put_array(&writer, FIELDS);
    mp_put_int(&writer, KIND);
    mp_put_int(&writer, beat->time_ns);
    mp_put_int(&writer, beat->status);
    write_report(&writer, beat->time_ns, motion);
    if (beat->word.valid) write_offer(&writer, &beat->word);
    else mp_put_nil(&writer);
    if (beat->has_copy) write_copy(&writer, beat->copy);
    else mp_put_nil(&writer);
    checksum((mp_span){buffer, writer.size}, buffer + writer.size);
    return (mp_span){buffer, writer.size + CHECKSUM_BYTES};
}
