/* The board's console on a desktop. */

#include "../../c_examples/firmware/board.h"
#include <stdio.h>

void board_print(const char *text)
{
    fputs(text, stdout);
}

void board_print_number(uint32_t number)
{
    printf("%lu", (unsigned long)number);
}
