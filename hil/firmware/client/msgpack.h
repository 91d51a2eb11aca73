/* The part of MessagePack that the protocol uses, in place: no heap and no recursion.
 *
 * Errors stick. After one, every read gives zero and every write is dropped, so check `failed` once, at the end. */
#ifndef VOLERY_MSGPACK_H
#define VOLERY_MSGPACK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Text or bytes that lie in someone else's buffer. Text has no terminator. */
typedef struct {
    const uint8_t *data;
    size_t size;
} mp_span;

typedef struct {
    const uint8_t *at;
    size_t left;
    bool failed;
} mp_reader;

typedef struct {
    uint8_t *data;
    size_t capacity, size;
    bool failed;
} mp_writer;

mp_span mp_text(const char *text);
bool mp_equal(mp_span a, mp_span b);
bool mp_is(mp_span span, const char *text);

mp_reader mp_open(mp_span bytes);
/* Takes the next value if it is nil, and otherwise leaves it. */
bool mp_nil(mp_reader *reader);
bool mp_bool(mp_reader *reader);
int64_t mp_int(mp_reader *reader);
/* An integer, a float32 or a float64. */
double mp_number(mp_reader *reader);
/* A number in units of 2^-fraction_bits, cut towards zero, by integer arithmetic alone. With 20 bits, a position out
 * to 8e12 m keeps a micrometre: subtract two of them, and only then convert to float. */
int64_t mp_fixed(mp_reader *reader, int fraction_bits);
mp_span mp_str(mp_reader *reader);
mp_span mp_bin(mp_reader *reader);
/* These give the count, and the items follow. A map's are a key and a value in turn. */
uint32_t mp_array(mp_reader *reader);
uint32_t mp_map(mp_reader *reader);
/* Takes one whole value, and gives a reader of it alone. */
mp_reader mp_value(mp_reader *reader);
/* A reader of the value under `key`, which has `failed` if there is none. */
mp_reader mp_find(mp_reader map, mp_span key);
mp_reader mp_field(mp_reader map, const char *key);

mp_writer mp_start(uint8_t *buffer, size_t capacity);
void mp_put_nil(mp_writer *writer);
void mp_put_bool(mp_writer *writer, bool value);
void mp_put_int(mp_writer *writer, int64_t value);
void mp_put_number(mp_writer *writer, double value);
void mp_put_str(mp_writer *writer, mp_span text);
void mp_put_bin(mp_writer *writer, mp_span bytes);
void mp_put_array(mp_writer *writer, uint32_t count);
void mp_put_map(mp_writer *writer, uint32_t count);
/* Bytes that are MessagePack already. */
void mp_put_raw(mp_writer *writer, mp_span bytes);

#endif
