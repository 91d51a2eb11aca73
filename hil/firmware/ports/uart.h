/* All that a board must provide to run ports/uart.c. */
#ifndef VOLERY_UART_H
#define VOLERY_UART_H

#include <stdint.h>

void uart_start(void);
/* Waits for a byte. Bytes that come while the agent runs should be kept: a boot and a step come back to back. */
uint8_t uart_get(void);
void uart_put(uint8_t byte);

#endif
