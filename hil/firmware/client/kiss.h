/* Messages on a serial line: KISS frames that end in a CRC-32C. */
#ifndef VOLERY_KISS_H
#define VOLERY_KISS_H

#include "msgpack.h"

/* Set `buffer` and `capacity`, and zero the rest. A message needs five bytes more than its size. */
typedef struct {
    uint8_t *buffer;
    size_t capacity, size;
    bool escaped, spoiled;
} kiss_receiver;

/* Give it each byte from the line. It returns a message, good until the next call, or else an empty span. */
mp_span kiss_receive(kiss_receiver *receiver, uint8_t byte);

void kiss_send(mp_span message, void (*put)(uint8_t byte));

#endif
