/* Start-up and semihosting for QEMU's mps2-an386. */
#include "board.h"

#include <string.h>

extern char bss_start[], bss_end[], data_start[], data_end[], data_load[], stack_top[];
int main(void);
void reset(void);

enum { SYS_WRITE0 = 0x04, SYS_EXIT = 0x18, EXIT_SUCCEEDED = 0x20026, EXIT_FAILED = 0x20023 };

static void semihost(uint32_t operation, uintptr_t argument)
{
    register uint32_t r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

void board_print(const char *text)
{
    semihost(SYS_WRITE0, (uintptr_t)text);
}

void board_print_number(uint32_t number)
{
    if (number >= 10) board_print_number(number / 10);
    board_print((char[]){(char)('0' + number % 10), 0});
}

void reset(void)
{
    /* Full access to the floating-point unit. */
    *(volatile uint32_t *)0xE000ED88 |= 0xFu << 20;
    __asm__ volatile("dsb\n isb");
    memset(bss_start, 0, (size_t)(bss_end - bss_start));
    memcpy(data_start, data_load, (size_t)(data_end - data_start));
    semihost(SYS_EXIT, main() == 0 ? EXIT_SUCCEEDED : EXIT_FAILED);
}

static void fault(void)
{
    board_print("fault\n");
    semihost(SYS_EXIT, EXIT_FAILED);
}

__attribute__((section(".vectors"), used)) static const struct {
    char *stack;
    void (*handlers[3])(void);
} vectors = {stack_top, {reset, fault, fault}};
