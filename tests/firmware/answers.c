/* Solves a set of problems and prints every answer to the bit. Built once for each precision,
 * with REAL and SUFFIX defined, it must print the same on every target. */

#include "../../c_examples/firmware/board.h"
#include "../../c_examples/quadrotor.h"
#include <sparsact.h>
#include <string.h>

#define JOIN(name, suffix) sparsact_##name##_##suffix
#define EXPAND(name, suffix) JOIN(name, suffix)
#define API(name) EXPAND(name, SUFFIX)

enum { MOST_STEPS = 20, MOST_INPUTS = 5, PROBLEMS = 40 };
enum { MOST_GAINS = SPARSACT_FEEDBACK_GAINS_LENGTH(STATES, MOST_INPUTS, MOST_STEPS, SPARSACT_HOLD) };

static unsigned char workspace[SPARSACT_WORKSPACE_F64(STATES, MOST_INPUTS, MOST_STEPS)];
static REAL a[STATES * STATES], b[STATES * MOST_INPUTS], inputs[MOST_STEPS * MOST_INPUTS];
static uint8_t schedule[MOST_STEPS * MOST_INPUTS];

static uint32_t below(uint32_t limit)
{
    static uint32_t state = 7;
    state = state * 1664525u + 1013904223u;
    return (state >> 8) % limit;
}

static void print_bits(REAL value)
{
    uint32_t words[sizeof value / 4];
    memcpy(words, &value, sizeof value);
    for (size_t word = 0; word < sizeof value / 4; word++) {
        board_print(" ");
        board_print_number(value == value ? words[word] : 0);
    }
}

static void solve(const API(problem) *problem, const API(options) *options)
{
    static const REAL from[STATES] = {1, -2}, to[STATES] = {0, 1};
    static char flags[sizeof schedule + 2] = " ";
    const uint32_t count = problem->horizon * problem->inputs;
    API(result) result = {.size = sizeof result};
    API(steering) steering = {.size = sizeof steering, .from = from, .to = to, .inputs = inputs};
    board_print(sparsact_status_text(API(design)(problem, options, schedule, &result, workspace, sizeof workspace)));
    for (uint32_t index = 0; index <= count; index++) flags[index + 1] = index < count ? (char)('0' + schedule[index]) : 0;
    board_print(flags);
    API(steer)(problem, schedule, &steering, workspace, sizeof workspace);
    print_bits(result.cost);
    print_bits(result.lower_bound);
    print_bits(steering.energy);
    board_print(" ");
    board_print_number((uint32_t)result.work);
    board_print("\n");
}

/* A regulator of either kind or a filter, by turns, on a short period. */
static void close_the_loop(API(problem) problem, uint32_t index)
{
    static REAL gains[MOST_GAINS];
    API(feedback) feedback = {.size = sizeof feedback, .flags = index % 3 == 1 ? SPARSACT_HOLD : 0};
    API(feedback_result) result = {.size = sizeof result};
    API(options) options;
    REAL sum = 0;
    API(default_options)(&options, sizeof options);
    options.effort = problem.states < 4 ? SPARSACT_EFFORT_BALANCED : SPARSACT_EFFORT_FAST;
    options.bound = 1;
    problem.horizon = 2 + index % 3;
    problem.flags |= index % 3 == 2 ? SPARSACT_SENSORS : 0;
    board_print(sparsact_status_text(API(feedback_design)(&problem, &feedback, &options, schedule, gains, &result, workspace, sizeof workspace)));
    for (int i = 0; i < MOST_GAINS; i++) sum += gains[i];
    print_bits(sum);
    print_bits(result.cost);
    print_bits(result.decay);
    print_bits(result.lower_bound);
    board_print(" ");
    board_print_number((uint32_t)result.work);
    board_print(" in closed loop\n");
}

/* The problem's first channel is an actuator and the others are sensors, with loss and a setpoint by turns. */
static void share_the_bus(const API(problem) *problem, uint32_t index)
{
    enum { PERIOD = 3 };
    static const REAL loss = 0.125, setpoint = 1;
    static const uint32_t first = 0;
    static REAL gains[SPARSACT_LQG_GAINS_LENGTH(STATES, 1, MOST_INPUTS, PERIOD, SPARSACT_HOLD, 1)];
    static REAL state[SPARSACT_LQG_STATE_LENGTH(STATES, 1, MOST_INPUTS, 2)];
    static unsigned char memory[SPARSACT_LQG_WORKSPACE_F64(STATES, 1, MOST_INPUTS, PERIOD, SPARSACT_HOLD, 1)];
    const uint32_t is_lossy = index % 2, tracks = index % 4 < 2;
    const API(lqg) lqg = {
        .size = sizeof lqg, .states = problem->states, .actuators = 1, .sensors = problem->inputs - 1, .sparsity = 2,
        .horizon = PERIOD, .idle = tracks, .delay = index % 3, .a = a, .b = b, .c = b + problem->states,
        .loss = is_lossy ? &loss : NULL, .loss_length = is_lossy, .track = tracks ? &first : NULL, .track_length = tracks};
    const API(lqg_controller) controller = {sizeof controller, 0, &lqg, schedule, gains};
    API(feedback_result) result = {.size = sizeof result};
    API(options) options;
    REAL command = 0;
    API(default_options)(&options, sizeof options);
    options.effort = SPARSACT_EFFORT_FAST;
    board_print(sparsact_status_text(API(lqg_design)(&lqg, &options, schedule, gains, &result, memory, sizeof memory)));
    memset(state, 0, sizeof state);
    for (int step = 0; step < 3 * PERIOD; step++) API(lqg_step)(&controller, state, a, NULL, &setpoint, &command);
    print_bits(command);
    print_bits(result.cost);
    print_bits(result.delay_cost);
    board_print(" ");
    board_print_number((uint32_t)result.work);
    board_print(" on one bus\n");
}

/* Three loops of one state, of which the first is fast. */
static void share_among_loops(uint32_t flags, const uint32_t *lengths, const uint32_t *gaps)
{
    enum { COUNT = 3, LONG_PERIOD = 12 };
    static const REAL growths[COUNT] = {(REAL)1.3, (REAL)1.05, 1}, one = 1;
    static API(lqg) each[COUNT];
    static const API(lqg) *const listed[COUNT] = {&each[0], &each[1], &each[2]};
    static uint8_t schedule[LONG_PERIOD * 2 * COUNT];
    const API(loops) loops = {.size = sizeof loops, .count = COUNT, .sparsity = lengths ? 200 : 1, .loops = listed,
        .flags = flags, .lengths = lengths, .max_gaps = gaps};
    API(feedback_result) result = {.size = sizeof result};
    API(options) options;
    for (int index = 0; index < COUNT; index++) {
        each[index] = (API(lqg)){.size = sizeof *each, .states = 1, .actuators = 1, .sensors = 1,
            .horizon = LONG_PERIOD, .delay = 1, .a = &growths[index], .b = &one, .c = &one};
    }
    API(default_options)(&options, sizeof options);
    options.effort = SPARSACT_EFFORT_FAST;
    options.bound = 1;
    board_print(sparsact_status_text(API(loops_design)(&loops, &options, schedule, &result, workspace, sizeof workspace)));
    print_bits(result.cost);
    print_bits(result.lower_bound);
    board_print(" ");
    board_print_number((uint32_t)result.work);
    board_print(" for separate loops\n");
}

int main(void)
{
    static const uint32_t lengths[] = {75, 75, 135, 95, 95, 135}, gaps[] = {0, 0, 4, 0, 5, 0};
    static quadrotor plant;
    API(options) options;
    API(problem) problem = SPARSACT_PROBLEM(STATES, ROTORS, 2, 20, a, b, SPARSACT_ROW_MAJOR);
    API(default_options)(&options, sizeof options);
    quadrotor_at_hover(&plant);
    for (int i = 0; i < STATES * STATES; i++) a[i] = plant.a[i / STATES][i % STATES];
    for (int i = 0; i < STATES * ROTORS; i++) b[i] = plant.b[i / ROTORS][i % ROTORS];
    solve(&problem, &options);
    close_the_loop(problem, 0);
    share_among_loops(0, NULL, NULL);
    share_among_loops(0, lengths, gaps);
    share_among_loops(SPARSACT_REGULAR, lengths, gaps);

    options.iterations = 50;
    options.node_limit = 200;
    for (uint32_t index = 0; index < PROBLEMS; index++) {
        problem.states = 2 + below(8);
        problem.inputs = 2 + below(MOST_INPUTS - 1);
        problem.sparsity = 1 + below(2);
        problem.horizon = problem.states - 1 + below(4);
        problem.flags = index % 10 == 5 ? SPARSACT_LIMIT_SWITCHES : 0;
        for (uint32_t i = 0; i < problem.states * problem.states; i++) a[i] = ((REAL)below(2001) - 1000) / 1700;
        for (uint32_t i = 0; i < problem.states * problem.inputs; i++) b[i] = ((REAL)below(7) - 3) / 3;
        options.seed = index;
        options.cost = index % 4;
        options.method = index % 5;
        options.effort = index % 15 == 0 ? SPARSACT_EFFORT_BALANCED : SPARSACT_EFFORT_FAST;
        options.bound = index % 3 == 0;
        solve(&problem, &options);
        if (index % 2 == 0) close_the_loop(problem, index);
        if (index % 5 == 1 && problem.states < 7) share_the_bus(&problem, index);
    }
    return 0;
}
