/* Flies a quadrotor on two rotor commands a step, then on one, and reports the loss of a rotor.
 * Each new controller is designed in slices, between the ticks of the control loop. */

#include "../quadrotor.h"
#include "board.h"
#include <sparsact.h>

enum { PERIOD = 12, SLICE_WORK = 10000, SLICES_A_TICK = 16, SETTLING_TICKS = 150 };

static unsigned char workspace[SPARSACT_FEEDBACK_WORKSPACE_F32(STATES, ROTORS, PERIOD, 0)];
static quadrotor plant;
static sparsact_problem_f32 problem =
    SPARSACT_PROBLEM(STATES, ROTORS, 2, PERIOD, plant.a[0], plant.b[0], SPARSACT_ROW_MAJOR);

static uint8_t schedule[PERIOD][ROTORS];
static float gains[SPARSACT_FEEDBACK_GAINS_LENGTH(STATES, ROTORS, PERIOD, 0)];
static const sparsact_controller_f32 controller = {sizeof controller, STATES, ROTORS, PERIOD, 0, 0, schedule[0], gains};

static float state[STATES], target[STATES], thrust[ROTORS];
static uint32_t step;

/* On a real board this is the timer interrupt, and the plant is outside. */
static void control_tick(void)
{
    float error[STATES];
    for (int i = 0; i < STATES; i++) error[i] = state[i] - target[i];
    sparsact_control_f32(&controller, step, error, thrust);
    quadrotor_step(&plant, state, thrust);
    step = (step + 1) % PERIOD;
}

static void explain(void)
{
    static char text[256];
    sparsact_words words = {sizeof words, 0, text, sizeof text, 0};
    sparsact_feedback_explain_f32(workspace, &words);
    board_print("  ");
    board_print(text);
    board_print("\n");
}

/* Designs from the present schedule, while the control loop keeps flying on it. */
static int plan(const char *occasion)
{
    sparsact_options_f32 options;
    sparsact_feedback_result_f32 result = {.size = sizeof result};
    sparsact_default_options_f32(&options, sizeof options);
    options.effort = SPARSACT_EFFORT_FAST;
    options.start = schedule[0];

    int status = sparsact_feedback_begin_f32(&problem, NULL, &options, workspace, sizeof workspace);
    if (status != SPARSACT_OK) return status;
    for (int slice = 1; (status = sparsact_feedback_advance_f32(workspace, SLICE_WORK)) == SPARSACT_RUNNING; slice++) {
        if (slice % SLICES_A_TICK == 0) control_tick();
    }
    /* This replaces the controller only if the design succeeded. Mask the timer interrupt for it. */
    sparsact_feedback_best_f32(workspace, schedule[0], gains, &result);

    board_print(occasion);
    board_print(sparsact_status_text(status));
    board_print("\n");
    if (status != SPARSACT_OK) explain();
    return status;
}

static int fly_to(float x, float y, float z)
{
    target[X] = x;
    target[Y] = y;
    target[Z] = z;
    for (int tick = 0; tick < SETTLING_TICKS; tick++) control_tick();
    const int has_arrived = quadrotor_miss(state, target) < 0.001f;
    board_print(has_arrived ? "  on target, within 1 mm\n" : "  missed the target\n");
    return has_arrived;
}

int main(void)
{
    static const uint8_t without_rotor_2[ROTORS] = {1, 1, 0, 1};
    quadrotor_at_hover(&plant);

    if (plan("two commands a step: ") != SPARSACT_OK || !fly_to(1, 0, 1)) return 1;

    problem.sparsity = 1;
    if (plan("half the bus lost: ") != SPARSACT_OK || !fly_to(1, 1, 1)) return 1;

    problem.available = without_rotor_2;
    return plan("rotor 2 lost: ") == SPARSACT_OK;
}
