/* Flies a generated header on a plant of its own, with noise and loss. It prints the mean of x'x + u'u,
 * and then the last readings. flight.h gives the plant, the bus, the load and the setpoints. */

#include "plan.h"
#include "flight.h"
#include <stdio.h>

static double uniform(void)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (double)(state >> 11) / 9007199254740992.0;
}

/* Of variance NOISE squared. */
static double noise(void)
{
    return uniform() < 0.5 ? -NOISE : NOISE;
}

int main(void)
{
    static plan_state state;
    static plan_real readings[PLAN_DELAY + 1][PLAN_READINGS], commands[PLAN_ACTUATORS];
    static uint8_t has_come[PLAN_DELAY + 1][PLAN_CHANNELS], arrived[PLAN_CHANNELS];
    static double x[PLAN_STATES], u[PLAN_ACTUATORS], y[PLAN_READINGS];
    double cost = 0;
    for (unsigned step = 0; step < STEPS; step++) {
        const unsigned now = step % (PLAN_DELAY + 1), then = (step + 1) % (PLAN_DELAY + 1);
        double next[PLAN_STATES];
        for (int i = 0; i < PLAN_CHANNELS; i++) has_come[now][i] = plan_is_on(step, i) && uniform() >= LOSS;
        for (int i = 0; i < PLAN_READINGS; i++) {
            y[i] = PLAN_SENSORS ? noise() : 0;
            for (int j = 0; j < PLAN_STATES; j++) y[i] += c[i][j] * x[j];
            readings[now][i] = (plan_real)y[i];
        }
        for (int i = PLAN_ACTUATORS; i < PLAN_CHANNELS; i++) {
            arrived[i] = has_come[then][i];
            if (!arrived[i]) readings[then][i - PLAN_ACTUATORS] = 1e30f;
        }
        plan_step(&state, readings[then], arrived, setpoint, commands);
        for (int i = 0; i < PLAN_ACTUATORS; i++) {
            arrived[i] = has_come[now][i];
            u[i] = arrived[i] ? commands[i] : PLAN_HELD ? u[i] : 0;
            cost += u[i] * u[i];
            for (int j = 0; j < PLAN_READINGS; j++) {
                y[j] += d[j][i] * u[i];
                readings[now][j] = (plan_real)y[j];
            }
        }
        for (int i = 0; i < PLAN_STATES; i++) {
            cost += x[i] * x[i];
            next[i] = LOAD + noise();
            for (int j = 0; j < PLAN_STATES; j++) next[i] += a[i][j] * x[j];
            for (int j = 0; j < PLAN_ACTUATORS; j++) next[i] += b[i][j] * u[j];
        }
        for (int i = 0; i < PLAN_STATES; i++) x[i] = next[i];
    }
    printf("%.17g", cost / STEPS);
    for (int i = 0; i < PLAN_READINGS; i++) printf(" %.17g", y[i]);
    return 0;
}
