/* Mutates the messages on standard input, which are KISS frames, and gives them to the decoder and the agent.
 * Build it with the sanitizers: they do the judging. Each message lies alone on the heap, so no over-read hides. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "crc.h"
#include "heartbeat.h"
#include "kiss.h"
#include "volery.h"

enum { MOST_SEEDS = 64, SEED_BYTES = 8192, LINE_BYTES = 512 };

static uint8_t seeds[MOST_SEEDS][SEED_BYTES];
static size_t sizes[MOST_SEEDS], count;
static uint64_t dice = 88172645463325252u;
static kiss_receiver line;
static volery_node node = {.spacecraft = "a"};

static size_t roll(size_t sides) {
    dice ^= dice << 13, dice ^= dice >> 7, dice ^= dice << 17;
    return (size_t)(dice % sides);
}

static size_t mutate(uint8_t *bytes, size_t size) {
    static const uint8_t TELLING[] = {0, 0x7f, 0x80, 0x9f, 0xc0, 0xc1, 0xc6, 0xca, 0xcf, 0xd3, 0xdb, 0xdd, 0xdf, 0xff};
    for (size_t edits = roll(4); edits && size > 1; edits--) {
        const size_t at = roll(size), run = roll(size - at < 9 ? size - at : 9);
        switch (roll(6)) {
        case 0: bytes[at] = (uint8_t)roll(256); break;
        case 1: bytes[at] ^= (uint8_t)(1u << roll(8)); break;
        case 2: bytes[at] = TELLING[roll(sizeof TELLING)]; break;
        case 3: memset(bytes + at, TELLING[roll(sizeof TELLING)], run); break;
        case 4: memmove(bytes + at, bytes + at + run, (size -= run) - at); break;
        default: size = roll(8) ? size : at + 1;
        }
    }
    return size;
}

static void noisy_put(uint8_t byte) { kiss_receive(&line, roll(300) ? byte : (uint8_t)roll(256)); }

/* With a true checksum, so that the damage reaches the fields. */
static void read_as_heartbeat(uint8_t *bytes, size_t size) {
    heartbeat beat;
    if (size > 5) {
        const uint32_t crc = crc_reflected(CRC32_POLYNOMIAL, (mp_span){bytes, size - 5});
        for (size_t i = 0; i < 4; i++) bytes[size - 1 - i] = (uint8_t)(crc >> 8 * i);
    }
    heartbeat_read((mp_span){bytes, size}, &beat);
}

static bool try_one(size_t seed) {
    static uint8_t scratch[SEED_BYTES];
    const size_t size = mutate(memcpy(scratch, seeds[seed], sizes[seed]), sizes[seed]);
    uint8_t *bytes = memcpy(malloc(size), scratch, size);
    const mp_span message = {bytes, size};
    for (mp_reader tail = mp_open(message); tail.left; tail.at++, tail.left--) {
        mp_reader number = tail;
        if (size < LINE_BYTES) mp_fixed(&number, 20);
    }
    node.step = 0;
    const mp_span answer = volery_receive(&node, message);
    if (!roll(8)) kiss_send(message, noisy_put);
    if (size < HEARTBEAT_BYTES) read_as_heartbeat(bytes, size);
    free(bytes);
    return answer.size > 1 && answer.data[1] == 3;
}

int main(int argument_count, char **arguments) {
    static uint8_t buffer[SEED_BYTES];
    kiss_receiver input = {.buffer = buffer, .capacity = sizeof buffer};
    for (int byte; count < MOST_SEEDS && (byte = getchar()) != EOF;) {
        const mp_span message = kiss_receive(&input, (uint8_t)byte);
        if (message.size) memcpy(seeds[count], message.data, sizes[count] = message.size), count++;
    }
    if (argument_count != 2 || !count) return fputs("usage: fuzz ROUNDS < frames\n", stderr), 2;
    line = (kiss_receiver){.buffer = malloc(LINE_BYTES), .capacity = LINE_BYTES};
    long replies = 0;
    const long rounds = atol(arguments[1]);
    for (long round = 0; round < rounds; round++) replies += try_one((size_t)round % count);
    printf("%ld messages, %ld replies\n", rounds, replies);
    free(line.buffer);
    return 0;
}
