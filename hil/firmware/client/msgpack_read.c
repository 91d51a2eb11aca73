#include "msgpack.h"

#include <string.h>

typedef char double_is_binary64[sizeof(double) == 8 ? 1 : -1];

typedef enum { INVALID, NIL, BOOLEAN, UNSIGNED, SIGNED, FLOAT32, FLOAT64, STR, BIN, ARRAY, MAP } family;

/* The start of a value: its family, and its bits, its length or its count. */
typedef struct {
    family kind;
    uint64_t bits;
} head;

/* By first byte from 0xc0: the family, and how many bytes of the head follow. Extension types are left invalid. */
static const uint8_t FORMATS[32][2] = {
    [0x00] = {NIL, 0},      [0x02] = {BOOLEAN, 0},  [0x03] = {BOOLEAN, 0},
    [0x04] = {BIN, 1},      [0x05] = {BIN, 2},      [0x06] = {BIN, 4},
    [0x0a] = {FLOAT32, 4},  [0x0b] = {FLOAT64, 8},
    [0x0c] = {UNSIGNED, 1}, [0x0d] = {UNSIGNED, 2}, [0x0e] = {UNSIGNED, 4}, [0x0f] = {UNSIGNED, 8},
    [0x10] = {SIGNED, 1},   [0x11] = {SIGNED, 2},   [0x12] = {SIGNED, 4},   [0x13] = {SIGNED, 8},
    [0x19] = {STR, 1},      [0x1a] = {STR, 2},      [0x1b] = {STR, 4},
    [0x1c] = {ARRAY, 2},    [0x1d] = {ARRAY, 4},    [0x1e] = {MAP, 2},      [0x1f] = {MAP, 4},
};

mp_span mp_text(const char *text) { return (mp_span){(const uint8_t *)text, strlen(text)}; }

bool mp_equal(mp_span a, mp_span b) { return a.size == b.size && (!a.size || !memcmp(a.data, b.data, a.size)); }

bool mp_is(mp_span span, const char *text) { return mp_equal(span, mp_text(text)); }

mp_reader mp_open(mp_span bytes) { return (mp_reader){bytes.data, bytes.size, false}; }

static int fail(mp_reader *reader) {
    reader->failed = true;
    reader->left = 0;
    return 0;
}

static mp_span take(mp_reader *reader, uint64_t size) {
    mp_span taken = {reader->at, 0};
    if (size > reader->left) {
        fail(reader);
    } else if (size) {
        taken.size = (size_t)size;
        reader->at += taken.size;
        reader->left -= taken.size;
    }
    return taken;
}

static head take_head(mp_reader *reader) {
    const mp_span first = take(reader, 1);
    if (!first.size) return (head){INVALID, 0};
    const uint8_t byte = first.data[0];
    if (byte < 0x80) return (head){UNSIGNED, byte};
    if (byte < 0x90) return (head){MAP, byte & 0x0fu};
    if (byte < 0xa0) return (head){ARRAY, byte & 0x0fu};
    if (byte < 0xc0) return (head){STR, byte & 0x1fu};
    if (byte >= 0xe0) return (head){SIGNED, ~(uint64_t)0xff | byte};

    head found = {(family)FORMATS[byte - 0xc0][0], byte == 0xc3};
    const mp_span rest = take(reader, FORMATS[byte - 0xc0][1]);
    if (found.kind == SIGNED && rest.size && rest.data[0] & 0x80) found.bits = UINT64_MAX;
    for (size_t i = 0; i < rest.size; i++) found.bits = found.bits << 8 | rest.data[i];
    if (found.kind == INVALID) fail(reader);
    return reader->failed ? (head){INVALID, 0} : found;
}

static uint64_t expect(mp_reader *reader, family kind) {
    const head found = take_head(reader);
    return found.kind == kind ? found.bits : (uint64_t)fail(reader);
}

static int64_t integer(mp_reader *reader, head found) {
    const bool fits = found.kind == SIGNED || (found.kind == UNSIGNED && found.bits <= INT64_MAX);
    int64_t value;
    memcpy(&value, &found.bits, sizeof value);
    return fits ? value : fail(reader);
}

bool mp_nil(mp_reader *reader) { return reader->left && *reader->at == 0xc0 && take(reader, 1).size; }

bool mp_bool(mp_reader *reader) { return expect(reader, BOOLEAN) != 0; }

int64_t mp_int(mp_reader *reader) { return integer(reader, take_head(reader)); }

double mp_number(mp_reader *reader) {
    const head found = take_head(reader);
    if (found.kind == FLOAT64) {
        double wide;
        memcpy(&wide, &found.bits, sizeof wide);
        return wide;
    }
    if (found.kind == FLOAT32) {
        const uint32_t bits = (uint32_t)found.bits;
        float narrow;
        memcpy(&narrow, &bits, sizeof narrow);
        return (double)narrow;
    }
    return (double)integer(reader, found);
}

int64_t mp_fixed(mp_reader *reader, int fraction_bits) {
    const head found = take_head(reader);
    uint64_t magnitude;
    bool negative;
    int shift = fraction_bits;
    if (found.kind == FLOAT64 || found.kind == FLOAT32) {
        const int fraction = found.kind == FLOAT64 ? 52 : 23, bias = found.kind == FLOAT64 ? 1023 : 127;
        const uint64_t one = (uint64_t)1 << fraction, above = found.bits >> fraction;
        const int exponent = (int)above & (2 * bias + 1);
        if (exponent == 2 * bias + 1) return fail(reader);
        magnitude = exponent ? one | (found.bits & (one - 1)) : 0;
        negative = above != (uint64_t)exponent;
        shift += exponent - bias - fraction;
    } else {
        const int64_t whole = integer(reader, found);
        negative = whole < 0;
        magnitude = negative ? 0 - (uint64_t)whole : (uint64_t)whole;
    }
    if (!magnitude || shift <= -64) return 0;
    if (shift >= 0 && (shift > 62 || magnitude >> (63 - shift))) return fail(reader);
    magnitude = shift >= 0 ? magnitude << shift : magnitude >> -shift;
    return negative ? -(int64_t)magnitude : (int64_t)magnitude;
}

mp_span mp_str(mp_reader *reader) { return take(reader, expect(reader, STR)); }

mp_span mp_bin(mp_reader *reader) { return take(reader, expect(reader, BIN)); }

/* Every item takes a byte at least, so a count that passes here bounds the caller's loop by the message's size. */
static uint32_t count(mp_reader *reader, family kind) {
    const uint64_t items = expect(reader, kind);
    return (uint32_t)(items <= reader->left ? items : (uint64_t)fail(reader));
}

uint32_t mp_array(mp_reader *reader) { return count(reader, ARRAY); }

uint32_t mp_map(mp_reader *reader) { return count(reader, MAP); }

mp_reader mp_value(mp_reader *reader) {
    mp_reader value = *reader;
    for (uint64_t open = 1; open && !reader->failed; open--) {
        const head found = take_head(reader);
        if (found.kind == STR || found.kind == BIN) take(reader, found.bits);
        if (found.kind == ARRAY) open += found.bits;
        if (found.kind == MAP) open += 2 * found.bits;
    }
    value.left -= reader->left;
    if (reader->failed) fail(&value);
    return value;
}

mp_reader mp_find(mp_reader map, mp_span key) {
    for (uint32_t left = mp_map(&map); left && !map.failed; left--) {
        const mp_span name = mp_str(&map);
        const mp_reader value = mp_value(&map);
        if (mp_equal(name, key)) return value;
    }
    fail(&map);
    return map;
}

mp_reader mp_field(mp_reader map, const char *key) { return mp_find(map, mp_text(key)); }
