#ifndef VOLERY_CRC_H
#define VOLERY_CRC_H

#include "msgpack.h"

#define CRC32C_POLYNOMIAL 0x82f63b78u /* Castagnoli: the serial line */
#define CRC32_POLYNOMIAL 0xedb88320u  /* zlib: the built-in programs' crosslink packets */

/* Bit by bit, which needs no table in flash and still outruns a UART. */
static inline uint32_t crc_reflected(uint32_t polynomial, mp_span bytes) {
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < bytes.size; i++) {
        crc ^= bytes.data[i];
        for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? polynomial : 0);
    }
    return ~crc;
}

#endif
