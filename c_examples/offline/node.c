/* The winder's bearing on a node of its own, from a generated header and with no library. docs/start.md
 * makes the header. The rotor starts a millimetre off its centre, and every fiftieth packet is lost. */

#include "bearing.h"
#include <stdio.h>

enum { COIL, GAP, STEPS = 500, STEPS_A_LOSS = 50 };

int main(void)
{
    static bearing_state state;
    double x[BEARING_STATES] = {1e-3, 0}, reading = 0, command = 0, current = 0;
    uint8_t arrived[BEARING_CHANNELS] = {0};
    for (unsigned step = 0; step < STEPS; step++) {
        bearing_step(&state, &reading, arrived, NULL, &command);
        if (bearing_is_on(step, COIL) && step % STEPS_A_LOSS != 0) current = command;

        /* The bus, and the plant. The next step is told of this one's reading, and of what arrived. */
        arrived[COIL] = arrived[GAP] = step % STEPS_A_LOSS != 0;
        reading = x[0];
        const double gap = x[0], speed = x[1];
        for (int i = 0; i < BEARING_STATES; i++) {
            x[i] = bearing_a[0][i][0] * gap + bearing_a[0][i][1] * speed + bearing_b[0][i][0] * current;
        }
    }
    const int is_centred = x[0] * x[0] < 1e-18;
    puts(is_centred ? "centred, within a nanometre" : "the rotor fell");
    return !is_centred;
}
