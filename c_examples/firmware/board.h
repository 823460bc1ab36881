/* What the program needs of a board: a console, a clock and an end. */

#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

void board_print(const char *text);
void board_print_number(uint32_t number);
/* Processor clock ticks, modulo 2^24. */
uint32_t board_ticks(void);

#endif
