/* Flies a quadrotor whose rotors and sensors share three slots of a bus, then two, and reports the loss of
 * a rotor. Each new controller is designed in slices, between the ticks of the control loop. */

#include "../quadrotor.h"
#include "board.h"
#include <sparsact.h>

enum { PERIOD = 10, DELAY = 1, SLICE_WORK = 10000, SLICES_A_TICK = 16, SETTLING_TICKS = 300 };

static unsigned char workspace[SPARSACT_LQG_WORKSPACE_F32(STATES, ROTORS, SENSORS, PERIOD, SPARSACT_HOLD, 0)];
static quadrotor plant;
static sparsact_lqg_f32 lqg = {
    .size = sizeof lqg, .states = STATES, .actuators = ROTORS, .sensors = SENSORS,
    .a = plant.a[0], .b = plant.b[0], .c = plant.c[0], .flags = SPARSACT_ROW_MAJOR,
    .sparsity = 3, .horizon = PERIOD, .idle = SPARSACT_HOLD, .delay = DELAY};

static uint8_t schedule[PERIOD][CHANNELS];
static float gains[SPARSACT_LQG_GAINS_LENGTH(STATES, ROTORS, SENSORS, PERIOD, SPARSACT_HOLD, 0)];
static const sparsact_lqg_controller_f32 controller = {sizeof controller, 0, &lqg, schedule[0], gains};
static float memory[SPARSACT_LQG_STATE_LENGTH(STATES, ROTORS, SENSORS, DELAY)];

static float state[STATES], target[SENSORS], readings[SENSORS], thrust[ROTORS];

/* On a real board this is the timer interrupt, and the plant is outside. The readings are a tick old. */
static void control_tick(void)
{
    sparsact_lqg_step_f32(&controller, memory, readings, NULL, NULL, thrust);
    for (int i = 0; i < SENSORS; i++) readings[i] = state[i] - target[i];
    quadrotor_step(&plant, state, thrust);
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

    int status = sparsact_lqg_begin_f32(&lqg, &options, workspace, sizeof workspace);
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
    static const uint8_t without_rotor_2[CHANNELS] = {1, 1, 0, 1, 1, 1, 1, 1, 1, 1};
    quadrotor_at_hover(&plant);

    if (plan("three packets a step: ") != SPARSACT_OK || !fly_to(1, 0, 1)) return 1;

    lqg.sparsity = 2;
    if (plan("a slot lost: ") != SPARSACT_OK || !fly_to(1, 1, 1)) return 1;

    lqg.available = without_rotor_2;
    return plan("rotor 2 lost: ") == SPARSACT_OK;
}
