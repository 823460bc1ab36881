/* Measures the library on the quadrotor. QEMU must count instructions: -icount shift=0. */

#include "../../c_examples/firmware/board.h"
#include "../../c_examples/quadrotor.h"
#include <sparsact.h>

enum { SPARSITY = 2, HORIZON = 20, PERIOD = 12, BUS_PERIOD = 10, PAINTED_WORDS = 4096, LARGE = 24 };
enum { GAINS = SPARSACT_GAINS_LENGTH(STATES, STATES, SPARSITY, HORIZON) };
#define PAINT 0xC5C5C5C5u

static unsigned char workspace[SPARSACT_WORKSPACE_F32(LARGE, 8, 30)];
static quadrotor plant;
static uint8_t schedule[30 * 8];
static float values[GAINS], inputs[HORIZON * ROTORS], from[STATES] = {1}, to[STATES];
static sparsact_problem_f32 problem =
    SPARSACT_PROBLEM(STATES, ROTORS, SPARSITY, HORIZON, plant.a[0], plant.b[0], SPARSACT_ROW_MAJOR);
static sparsact_options_f32 options;
static sparsact_feedback_f32 feedback = {.size = sizeof feedback};
static sparsact_result_f32 result = {.size = sizeof result};
static sparsact_steering_f32 steering = {.size = sizeof steering, .from = from, .to = to, .inputs = inputs};
static const sparsact_gains_f32 gains = {sizeof gains, STATES, ROTORS, STATES, SPARSITY, HORIZON, schedule, values};
static uint32_t instructions_per_tick, failures;

static void report(const char *name, const char *what, uint32_t value)
{
    board_print(name);
    board_print(what);
    board_print_number(value);
    board_print("\n");
}

static uint32_t instructions_since(uint32_t ticks)
{
    return ((board_ticks() - ticks) & 0xFFFFFF) * instructions_per_tick;
}

static void calibrate(void)
{
    uint32_t rounds = 1000000;
    const uint32_t before = board_ticks();
    __asm__ volatile("1: subs %0, #1\nbne 1b" : "+l"(rounds) : : "cc");
    const uint32_t ticks = (board_ticks() - before) & 0xFFFFFF;
    instructions_per_tick = (2000000 + ticks / 2) / ticks;
}

/* Reports the instructions of `call`, and how far it wrote below this function's frame. */
__attribute__((noinline)) static void measure(const char *name, int (*call)(void), int expected)
{
    volatile uint32_t *top, *word;
    __asm__ volatile("mov %0, sp" : "=r"(top));
    for (word = top - PAINTED_WORDS; word < top; word++) *word = PAINT;
    const uint32_t before = board_ticks();
    failures += call() != expected;
    const uint32_t instructions = instructions_since(before);
    for (word = top - PAINTED_WORDS; *word == PAINT; word++) {}
    report(name, " instructions: ", instructions);
    report(name, " stack: ", (uint32_t)(top - word) * 4);
}

static int design(void)
{
    return sparsact_design_f32(&problem, &options, schedule, &result, workspace, sizeof workspace);
}

static int steer(void)
{
    return sparsact_steer_f32(&problem, schedule, &steering, workspace, sizeof workspace);
}

static int prepare_gains(void)
{
    return sparsact_prepare_gains_f32(&problem, schedule, values, GAINS, workspace, sizeof workspace);
}

static int tick(void)
{
    return sparsact_tick_f32(&gains, 3, from, to, inputs);
}

static int regulate(void)
{
    static sparsact_problem_f32 periodic;
    static sparsact_feedback_result_f32 found = {.size = sizeof found};
    periodic = problem;
    periodic.horizon = PERIOD;
    return sparsact_feedback_design_f32(&periodic, &feedback, &options, schedule, values, &found, workspace, sizeof workspace);
}

static int control(void)
{
    static const sparsact_controller_f32 controller = {sizeof controller, STATES, ROTORS, PERIOD, 0, 0, schedule, values};
    return sparsact_control_f32(&controller, 3, from, inputs);
}

static sparsact_lqg_f32 bus = {
    .size = sizeof bus, .states = STATES, .actuators = ROTORS, .sensors = SENSORS, .sparsity = 3, .horizon = BUS_PERIOD,
    .flags = SPARSACT_ROW_MAJOR, .idle = SPARSACT_HOLD, .delay = 1, .a = plant.a[0], .b = plant.b[0], .c = plant.c[0]};
static float bus_gains[SPARSACT_LQG_GAINS_LENGTH(STATES, ROTORS, SENSORS, BUS_PERIOD, SPARSACT_HOLD, 3)];

static size_t bus_bytes(void)
{
    return SPARSACT_LQG_WORKSPACE_F32(STATES, ROTORS, SENSORS, BUS_PERIOD, SPARSACT_HOLD, bus.track_length);
}

static int design_bus(void)
{
    static sparsact_feedback_result_f32 found = {.size = sizeof found};
    return sparsact_lqg_design_f32(&bus, &options, schedule, bus_gains, &found, workspace, bus_bytes());
}

static int begin_bus(void)
{
    return sparsact_lqg_begin_f32(&bus, &options, workspace, bus_bytes());
}

static int step_bus(void)
{
    static const sparsact_lqg_controller_f32 controller = {sizeof controller, 0, &bus, schedule, bus_gains};
    static float state[SPARSACT_LQG_STATE_LENGTH(STATES, ROTORS, SENSORS, 1)];
    return sparsact_lqg_step_f32(&controller, state, from, NULL, to, inputs);
}

static int begin_design(void)
{
    return sparsact_begin_f32(&problem, &options, workspace, sizeof workspace);
}

static int begin_regulator(void)
{
    sparsact_problem_f32 periodic = problem;
    periodic.horizon = PERIOD;
    return sparsact_feedback_begin_f32(&periodic, &feedback, &options, workspace, sizeof workspace);
}

/* The longest call when each is asked for as little as can be. */
static void measure_slices(const char *name, int (*begin)(void), int32_t (*advance)(void *, uint64_t))
{
    uint32_t before = board_ticks();
    int status = begin();
    uint32_t longest = instructions_since(before);
    do {
        before = board_ticks();
        status = advance(workspace, 0);
        const uint32_t instructions = instructions_since(before);
        longest = instructions > longest ? instructions : longest;
    } while (status == SPARSACT_RUNNING);
    failures += status != SPARSACT_OK;
    report(name, " longest slice: ", longest);
}

int main(void)
{
    static float large_a[LARGE][LARGE], large_b[LARGE][8];
    static const uint8_t three_rotors[ROTORS] = {1, 1, 0, 1};
    static const float loss = 0.05f;
    static const uint32_t position[3] = {X, Y, Z};
    calibrate();
    quadrotor_at_hover(&plant);
    report("workspace", ": ", SPARSACT_WORKSPACE_F32(STATES, ROTORS, HORIZON));
    sparsact_default_options_f32(&options, sizeof options);
    measure("balanced", design, SPARSACT_OK);
    measure_slices("balanced", begin_design, sparsact_advance_f32);
    options.effort = SPARSACT_EFFORT_FAST;
    measure("fast", design, SPARSACT_OK);
    measure_slices("fast", begin_design, sparsact_advance_f32);
    measure("steer", steer, SPARSACT_OK);
    measure("gains", prepare_gains, SPARSACT_OK);
    measure("tick", tick, SPARSACT_OK);

    report("lqr workspace", ": ", SPARSACT_FEEDBACK_WORKSPACE_F32(STATES, ROTORS, PERIOD, 0));
    measure("lqr", regulate, SPARSACT_OK);
    measure_slices("lqr", begin_regulator, sparsact_feedback_advance_f32);
    measure("control", control, SPARSACT_OK);
    feedback.flags = SPARSACT_HOLD;
    report("holding lqr workspace", ": ", SPARSACT_FEEDBACK_WORKSPACE_F32(STATES, ROTORS, PERIOD, SPARSACT_HOLD));
    measure("holding lqr", regulate, SPARSACT_OK);

    report("lqg memory", ": ", bus_bytes());
    measure("lqg", design_bus, SPARSACT_OK);
    measure_slices("lqg", begin_bus, sparsact_feedback_advance_f32);
    /* The first step has no readings yet. */
    failures += step_bus() != SPARSACT_OK;
    measure("lqg step", step_bus, SPARSACT_OK);
    bus.loss = &loss;
    bus.loss_length = 1;
    bus.track = position;
    bus.track_length = 3;
    report("tracking lqg memory", ": ", bus_bytes());
    measure("tracking lqg", design_bus, SPARSACT_OK);
    measure_slices("tracking lqg", begin_bus, sparsact_feedback_advance_f32);
    measure("tracking lqg step", step_bus, SPARSACT_OK);

    options.cost = SPARSACT_COST_LAMBDA_MIN;
    measure_slices("lambda-min", begin_design, sparsact_advance_f32);
    options.method = SPARSACT_METHOD_EXACT;
    options.node_limit = 100;
    measure("exact", design, SPARSACT_OK);
    options.cost = SPARSACT_COST_TR_INV;
    options.method = SPARSACT_METHOD_MCMC;
    options.iterations = 100;
    measure("mcmc", design, SPARSACT_OK);
    options.method = SPARSACT_METHOD_AUTO;
    problem.available = three_rotors;
    measure("infeasible", design, SPARSACT_INFEASIBLE);
    measure("infeasible lqr", regulate, SPARSACT_INFEASIBLE);

    for (int row = 0; row < LARGE; row++) {
        large_a[row][(row + 1) % LARGE] = 0.95f;
        large_b[row][row % 8] = 1 + (float)(row * row % 7);
    }
    problem = (sparsact_problem_f32)SPARSACT_PROBLEM(LARGE, 8, 2, 30, large_a[0], large_b[0], SPARSACT_ROW_MAJOR);
    measure("larger plant", design, SPARSACT_OK);
    return (int)failures;
}
