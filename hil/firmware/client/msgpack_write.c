/* Each value is written in its shortest form, as Python's msgpack does. */
#include "msgpack.h"

#include <string.h>

mp_writer mp_start(uint8_t *buffer, size_t capacity) { return (mp_writer){buffer, capacity, 0, false}; }

void mp_put_raw(mp_writer *writer, mp_span bytes) {
    if (writer->failed || bytes.size > writer->capacity - writer->size) {
        writer->failed = true;
    } else if (bytes.size) {
        memcpy(writer->data + writer->size, bytes.data, bytes.size);
        writer->size += bytes.size;
    }
}

/* One byte, and then the low `width` bytes of `bits`, the highest first. */
static void put(mp_writer *writer, uint64_t first, uint64_t bits, size_t width) {
    uint8_t bytes[9] = {(uint8_t)first};
    for (size_t i = width; i; i--, bits >>= 8) bytes[i] = (uint8_t)bits;
    mp_put_raw(writer, (mp_span){bytes, 1 + width});
}

/* Formats of 1, 2, 4 and 8 bytes have consecutive codes. This is the first whose width holds `magnitude`. */
static void put_sized(mp_writer *writer, unsigned code, size_t width, uint64_t magnitude, uint64_t bits) {
    for (; width < 8 && magnitude >> (8 * width); width *= 2) code++;
    put(writer, code, bits, width);
}

void mp_put_nil(mp_writer *writer) { put(writer, 0xc0, 0, 0); }

void mp_put_bool(mp_writer *writer, bool value) { put(writer, value ? 0xc3 : 0xc2, 0, 0); }

void mp_put_int(mp_writer *writer, int64_t value) {
    const uint64_t bits = (uint64_t)value;
    if (value >= -32 && value < 128) put(writer, bits, 0, 0);
    else if (value > 0) put_sized(writer, 0xcc, 1, bits, bits);
    else put_sized(writer, 0xd0, 1, ~bits << 1, bits);
}

void mp_put_number(mp_writer *writer, double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    put(writer, 0xcb, bits, 8);
}

void mp_put_str(mp_writer *writer, mp_span text) {
    if (text.size < 32) put(writer, 0xa0 | text.size, 0, 0);
    else put_sized(writer, 0xd9, 1, text.size, text.size);
    mp_put_raw(writer, text);
}

void mp_put_bin(mp_writer *writer, mp_span bytes) {
    put_sized(writer, 0xc4, 1, bytes.size, bytes.size);
    mp_put_raw(writer, bytes);
}

void mp_put_array(mp_writer *writer, uint32_t count) {
    if (count < 16) put(writer, 0x90 | count, 0, 0);
    else put_sized(writer, 0xdc, 2, count, count);
}

void mp_put_map(mp_writer *writer, uint32_t count) {
    if (count < 16) put(writer, 0x80 | count, 0, 0);
    else put_sized(writer, 0xde, 2, count, count);
}
