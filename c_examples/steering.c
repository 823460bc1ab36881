/* Steers a quadrotor to a target at the least energy, by repeating one open-loop schedule.
 *
 * The gains are prepared once. Each period starts from the measured state and aims at the target
 * afresh, which is what rejects the disturbance. */

#include "quadrotor.h"
#include <sparsact.h>
#include <stdio.h>
#include <string.h>

enum { SPARSITY = 2, HORIZON = 12, PERIODS = 8 };

static unsigned char workspace[SPARSACT_WORKSPACE_F32(STATES, ROTORS, HORIZON)];
static uint8_t schedule[HORIZON][ROTORS];
static float values[SPARSACT_GAINS_LENGTH(STATES, STATES, SPARSITY, HORIZON)];

/* Up to 1 cm/s either way. */
static float gust(void)
{
    static uint32_t state = 1;
    state = state * 1664525u + 1013904223u;
    return (float)(state >> 16) / 65536 * 0.02f - 0.01f;
}

int main(void)
{
    static quadrotor plant;
    const sparsact_problem_f32 problem = SPARSACT_PROBLEM(
        STATES, ROTORS, SPARSITY, HORIZON, plant.a[0], plant.b[0], SPARSACT_ROW_MAJOR);
    const sparsact_gains_f32 gains = {
        sizeof gains, STATES, ROTORS, STATES, SPARSITY, HORIZON, schedule[0], values};
    const float target[STATES] = {1, -1, 2};
    float x[STATES] = {0}, start[STATES], u[ROTORS];
    sparsact_result_f32 result = {.size = sizeof result};

    quadrotor_at_hover(&plant);
    int status = sparsact_design_f32(&problem, NULL, schedule[0], &result, workspace, sizeof workspace);
    if (status == SPARSACT_OK) {
        status = sparsact_prepare_gains_f32(&problem, schedule[0], values,
            sizeof values / sizeof *values, workspace, sizeof workspace);
    }
    for (int period = 0; period < PERIODS && status == SPARSACT_OK; period++) {
        memcpy(start, x, sizeof start);
        for (uint32_t step = 0; step < HORIZON && status == SPARSACT_OK; step++) {
            status = sparsact_tick_f32(&gains, step, start, target, u);
            quadrotor_step(&plant, x, u);
            for (int axis = X; axis <= Z; axis++) x[RATE + axis] += gust();
        }
        printf("period %d: %.3f m from the target\n", period, (double)quadrotor_miss(x, target));
    }
    puts(sparsact_status_text(status));
    return status != SPARSACT_OK || quadrotor_miss(x, target) > 0.1f;
}
