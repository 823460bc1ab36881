/* Flies a quadrotor on two rotor commands a step, then on one, then with a rotor lost.
 * Each new schedule is designed in slices, between the ticks of the control loop. */

#include "../quadrotor.h"
#include "board.h"
#include <sparsact.h>
#include <string.h>

enum { SPARSITY = 2, HORIZON = 20, SLICE_WORK = 10000 };
enum { GAINS = SPARSACT_GAINS_LENGTH(STATES, STATES, SPARSITY, HORIZON) };

static unsigned char workspace[SPARSACT_WORKSPACE_F32(STATES, ROTORS, HORIZON)];
static quadrotor plant;
static uint8_t available[ROTORS] = {1, 1, 1, 1};
static sparsact_problem_f32 problem =
    SPARSACT_PROBLEM(STATES, ROTORS, SPARSITY, HORIZON, plant.a[0], plant.b[0], SPARSACT_ROW_MAJOR);

static uint8_t schedule[HORIZON][ROTORS];
static float values[GAINS];
static sparsact_gains_f32 gains = {
    sizeof gains, STATES, ROTORS, STATES, SPARSITY, HORIZON, schedule[0], values};

static float state[STATES], period_start[STATES], target[STATES];
static uint32_t step;

/* On a real board this is the timer interrupt, and the plant is outside. */
static void control_tick(void)
{
    float thrust[ROTORS] = {0};
    if (step == 0) memcpy(period_start, state, sizeof state);
    sparsact_tick_f32(&gains, step, period_start, target, thrust);
    for (int rotor = 0; rotor < ROTORS; rotor++) thrust[rotor] *= available[rotor];
    quadrotor_step(&plant, state, thrust);
    step = (step + 1) % HORIZON;
}

static void report_infeasible(const sparsact_result_f32 *result)
{
    uint8_t steps[HORIZON], rotors[ROTORS];
    sparsact_bottleneck_f32(workspace, steps, rotors);
    board_print("  the highest rank is ");
    board_print_number(result->rank);
    for (uint32_t rotor = 0; rotor < ROTORS; rotor++) {
        if (rotors[rotor]) {
            board_print(" without rotor ");
            board_print_number(rotor);
        }
    }
    board_print("\n");
}

/* Designs from the present schedule, while the control loop keeps flying on it. */
static int plan(const char *occasion)
{
    sparsact_options_f32 options;
    sparsact_result_f32 result = {.size = sizeof result};
    sparsact_default_options_f32(&options, sizeof options);
    options.effort = SPARSACT_EFFORT_FAST;
    options.start = schedule[0];

    int status = sparsact_begin_f32(&problem, &options, workspace, sizeof workspace);
    if (status == SPARSACT_OK) {
        for (int slice = 0; (status = sparsact_advance_f32(workspace, SLICE_WORK)) == SPARSACT_RUNNING; slice++) {
            if (slice % 16 == 15) control_tick();
        }
    }
    board_print(occasion);
    board_print(sparsact_status_text(status));
    board_print("\n");
    sparsact_best_f32(workspace, status == SPARSACT_OK ? schedule[0] : NULL, &result);
    if (status == SPARSACT_INFEASIBLE) report_infeasible(&result);
    if (status != SPARSACT_OK) return status;

    gains.outputs = problem.outputs ? problem.output_count : STATES;
    step = 0;
    return sparsact_prepare_gains_f32(&problem, schedule[0], values,
        SPARSACT_GAINS_LENGTH(STATES, gains.outputs, SPARSITY, HORIZON), workspace, sizeof workspace);
}

/* Two periods: the second removes what the first leaves. */
static int fly_to(float x, float y, float z)
{
    target[X] = x;
    target[Y] = y;
    target[Z] = z;
    for (int tick = 0; tick < 2 * HORIZON; tick++) control_tick();
    const int has_arrived = quadrotor_miss(state, target) < 0.001f;
    board_print(has_arrived ? "  on target, within 1 mm\n" : "  missed the target\n");
    return has_arrived;
}

int main(void)
{
    /* Every state but yaw and its rate. */
    static float all_but_yaw[STATES - 2][STATES];
    for (int row = 0; row < STATES - 2; row++) all_but_yaw[row][row < YAW ? row : row + 1] = 1;
    quadrotor_at_hover(&plant);

    if (plan("two commands a step: ") != SPARSACT_OK || !fly_to(1, 0, 1)) return 1;

    problem.sparsity = 1;
    if (plan("half the bus lost: ") != SPARSACT_OK || !fly_to(1, 1, 1)) return 1;

    available[2] = 0;
    problem.available = available;
    if (plan("rotor 2 lost: ") != SPARSACT_INFEASIBLE) return 1;

    problem.outputs = all_but_yaw[0];
    problem.output_count = STATES - 2;
    return plan("giving up yaw: ") != SPARSACT_OK || !fly_to(0, 0, 0);
}
