/* The agent on a bare board, behind `volery node --serial`. */
#include "uart.h"

#include "kiss.h"
#include "volery.h"

/* The largest message is the boot, which grows by about 130 bytes with each member that has a station. */
#ifndef VOLERY_MESSAGE_BYTES
#define VOLERY_MESSAGE_BYTES 8192
#endif

int main(void) {
    static uint8_t buffer[VOLERY_MESSAGE_BYTES];
    static volery_node node;
    kiss_receiver receiver = {.buffer = buffer, .capacity = sizeof buffer};
    node.spacecraft = "";
    uart_start();
    kiss_send(volery_hello(&node), uart_put);
    for (;;) {
        const mp_span message = kiss_receive(&receiver, uart_get());
        if (!message.size) continue;
        const mp_span answer = volery_receive(&node, message);
        if (answer.size) kiss_send(answer, uart_put);
    }
}
