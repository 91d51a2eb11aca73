#include "kiss.h"

#include "crc.h"

enum { FEND = 0xc0, FESC = 0xdb, TFEND = 0xdc, TFESC = 0xdd, DATA = 0x00, CRC_BYTES = 4 };

static mp_span checked(const uint8_t *body, size_t size) {
    const mp_span none = {body, 0};
    if (size <= 1 + CRC_BYTES || body[0] != DATA) return none;
    const mp_span message = {body + 1, size - 1 - CRC_BYTES};
    uint32_t crc = 0;
    for (size_t i = size - CRC_BYTES; i < size; i++) crc = crc << 8 | body[i];
    return crc == crc_reflected(CRC32C_POLYNOMIAL, message) ? message : none;
}

mp_span kiss_receive(kiss_receiver *receiver, uint8_t byte) {
    if (byte == FEND) {
        const size_t size = receiver->spoiled ? 0 : receiver->size;
        receiver->size = 0;
        receiver->escaped = receiver->spoiled = false;
        return checked(receiver->buffer, size);
    }
    if (byte == FESC && !receiver->escaped) {
        receiver->escaped = true;
    } else if (receiver->size == receiver->capacity || (receiver->escaped && byte != TFEND && byte != TFESC)) {
        receiver->spoiled = true;
    } else {
        if (receiver->escaped) byte = byte == TFEND ? FEND : FESC;
        receiver->buffer[receiver->size++] = byte;
        receiver->escaped = false;
    }
    return (mp_span){receiver->buffer, 0};
}

static void put_escaped(uint8_t byte, void (*put)(uint8_t)) {
    if (byte == FEND || byte == FESC) {
        put(FESC);
        byte = byte == FEND ? TFEND : TFESC;
    }
    put(byte);
}

void kiss_send(mp_span message, void (*put)(uint8_t)) {
    const uint32_t crc = crc_reflected(CRC32C_POLYNOMIAL, message);
    put(FEND);
    put(DATA);
    for (size_t i = 0; i < message.size; i++) put_escaped(message.data[i], put);
    for (int shift = 24; shift >= 0; shift -= 8) put_escaped((uint8_t)(crc >> shift), put);
    put(FEND);
}
