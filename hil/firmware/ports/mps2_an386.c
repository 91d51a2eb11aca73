/* Start-up and UART 0 of Arm's MPS2 board with the AN386 image, a Cortex-M4F, as QEMU emulates it. */
#include <string.h>

#include "uart.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UART_DATA REGISTER(0x40004000)
#define UART_STATE REGISTER(0x40004004)
#define UART_CONTROL REGISTER(0x40004008)
#define UART_CLEAR_INTERRUPT REGISTER(0x4000400c)
#define UART_BAUD_DIVISOR REGISTER(0x40004010)
#define NVIC_ENABLE REGISTER(0xe000e100)
#define RESET_CONTROL REGISTER(0xe000ed0c)
#define COPROCESSOR_ACCESS REGISTER(0xe000ed88)

enum { TX_FULL = 1, RX_FULL = 2, TX_ENABLE = 1, RX_ENABLE = 2, RX_INTERRUPT_ENABLE = 8, RX_INTERRUPT = 2 };
enum { CLOCK_HZ = 25000000, BAUD = 115200, UART_RX_IRQ = 0, FPU_FULL_ACCESS = 0xf << 20, RESET_REQUEST = 0x05fa0004 };
enum { RING_BYTES = 512 };

static volatile uint8_t ring[RING_BYTES];
static volatile uint32_t written, taken;

/* With the ring full the byte stays in the UART, and uart_get comes back for it. */
static void receive(void) {
    UART_CLEAR_INTERRUPT = RX_INTERRUPT;
    while (UART_STATE & RX_FULL && written - taken < RING_BYTES) ring[written++ % RING_BYTES] = (uint8_t)UART_DATA;
}

void uart_start(void) {
    UART_BAUD_DIVISOR = CLOCK_HZ / BAUD;
    UART_CONTROL = TX_ENABLE | RX_ENABLE | RX_INTERRUPT_ENABLE;
    NVIC_ENABLE = 1u << UART_RX_IRQ;
}

/* Interrupts are masked from the test to the sleep, or a byte between the two would go unnoticed. */
uint8_t uart_get(void) {
    while (written == taken) {
        __asm__ volatile("cpsid i" ::: "memory");
        receive();
        if (written == taken) __asm__ volatile("wfi");
        __asm__ volatile("cpsie i" ::: "memory");
    }
    const uint8_t byte = ring[taken % RING_BYTES];
    taken++;
    return byte;
}

void uart_put(uint8_t byte) {
    while (UART_STATE & TX_FULL) {}
    UART_DATA = byte;
}

extern uint8_t data_load[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];
int main(void);
void reset(void);

void reset(void) {
    COPROCESSOR_ACCESS |= FPU_FULL_ACCESS;
    __asm__ volatile("dsb\n isb" ::: "memory");
    memcpy(data_start, data_load, (size_t)(data_end - data_start));
    memset(bss_start, 0, (size_t)(bss_end - bss_start));
    main();
}

/* A fault restarts the board, which then rejoins. */
static void restart(void) {
    RESET_CONTROL = RESET_REQUEST;
    for (;;) {}
}

__attribute__((section(".vectors"), used)) static const struct {
    uint8_t *stack;
    void (*exceptions[15])(void), (*interrupts[1])(void);
} vectors = {stack_top, {reset, restart, restart, restart, restart, restart}, {[UART_RX_IRQ] = receive}};
