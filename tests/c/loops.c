/* The promises of separate loops on one bus. Valgrind runs it too. */

#include "check.h"
#include <sparsact.h>
#include <string.h>

enum { COUNT = 3, H = 12, GAINS = SPARSACT_LQG_GAINS_LENGTH(1, 1, 1, H, 0, 0) };

static const double growths[COUNT] = {1.3, 1.001, 0.5}, one = 1, zero = 0;
static sparsact_lqg_f64 each[COUNT];
static const sparsact_lqg_f64 *const listed[COUNT] = {&each[0], &each[1], &each[2]};
static sparsact_loops_f64 loops = {.size = sizeof loops, .count = COUNT, .sparsity = 1, .loops = listed};
static sparsact_feedback_result_f64 result = {.size = sizeof result};
static sparsact_options_f64 options;
static uint8_t schedule[H][2 * COUNT];
static unsigned char *workspace;
static size_t bytes;

static int32_t design(void)
{
    return sparsact_loops_design_f64(&loops, &options, schedule[0], &result, workspace, bytes);
}

static void each_loop_runs_alone(void)
{
    CHECK(design() == SPARSACT_OK && 2 * result.cost < result.round_robin);
    double rest = result.cost;
    for (uint32_t index = 0; index < COUNT; index++) {
        double gains[GAINS], state[SPARSACT_LQG_STATE_LENGTH(1, 1, 1, 1)] = {0}, x = 1, reading = 0;
        uint8_t own[H][2];
        const sparsact_lqg_controller_f64 controller = {sizeof controller, 0, &each[index], own[0], gains};
        CHECK(sparsact_loops_part_f64(workspace, index, own[0], gains, &result) == SPARSACT_OK);
        rest -= result.cost;
        for (int step = 0; step < 40 * H; step++) {
            double command = 0;
            CHECK(own[step % H][0] == schedule[step % H][index] && own[step % H][1] == schedule[step % H][COUNT + index]);
            CHECK(sparsact_lqg_step_f64(&controller, state, &reading, NULL, NULL, &command) == SPARSACT_OK);
            reading = x;
            x = growths[index] * x + command;
        }
        CHECK(x * x < 1e-12);
    }
    CHECK(rest * rest < 1e-20);
    CHECK(sparsact_loops_part_f64(workspace, COUNT, NULL, NULL, &result) == SPARSACT_ERROR_SHAPE);
}

static void slices_agree_and_a_stop_keeps_what_was_found(void)
{
    uint8_t sliced[H][2 * COUNT];
    CHECK(design() == SPARSACT_OK);
    const uint64_t work = result.work;
    CHECK(sparsact_loops_begin_f64(&loops, &options, workspace, bytes) == SPARSACT_OK);
    CHECK(sparsact_feedback_advance_f64(workspace, 0) == SPARSACT_ERROR_NO_SOLVE);
    while (sparsact_loops_advance_f64(workspace, 0) == SPARSACT_RUNNING) {}
    CHECK(sparsact_loops_best_f64(workspace, sliced[0], &result) == SPARSACT_OK);
    CHECK(result.work == work && memcmp(sliced, schedule, sizeof sliced) == 0);
    CHECK(sparsact_loops_begin_f64(&loops, &options, workspace, bytes) == SPARSACT_OK);
    CHECK(sparsact_loops_advance_f64(workspace, work / 4 * 3) == SPARSACT_RUNNING);
    CHECK(sparsact_loops_stop_f64(workspace) == SPARSACT_OK);
    CHECK(sparsact_loops_best_f64(workspace, NULL, &result) == SPARSACT_OK && !result.finished);
}

static void a_regular_table_keeps_its_lengths_and_gaps(void)
{
    const uint32_t lengths[2 * COUNT] = {75, 75, 135, 95, 95, 135};
    uint32_t gaps[2 * COUNT] = {0, 0, 4, 0, 0, 0}, cycle, offset;
    char text[200];
    sparsact_words words = {.size = sizeof words, .text = text, .capacity = sizeof text};
    const sparsact_loops_f64 before = loops;
    loops.lengths = lengths;
    loops.max_gaps = gaps;
    loops.sparsity = 200;
    loops.flags = SPARSACT_REGULAR;
    CHECK(design() == SPARSACT_OK);
    for (uint32_t step = 0; step < H; step++) {
        uint32_t load = 0;
        for (uint32_t channel = 0; channel < 2 * COUNT; channel++) {
            CHECK(sparsact_cycle(schedule[0], 2 * COUNT, H, channel, &cycle, &offset) == SPARSACT_OK);
            CHECK(schedule[step][channel] == (cycle > 0 && step % cycle == offset));
            CHECK(gaps[channel] == 0 || (cycle > 0 && cycle <= gaps[channel]));
            load += schedule[step][channel] * lengths[channel];
        }
        CHECK(load <= 200);
    }
    CHECK(sparsact_cycle(schedule[0], 2 * COUNT, H, 2 * COUNT, &cycle, &offset) == SPARSACT_ERROR_SHAPE);
    CHECK(sparsact_cycle(schedule[0], 2 * COUNT, H, 0, &cycle, NULL) == SPARSACT_ERROR_NULL_POINTER);
    gaps[5] = 1;
    CHECK(design() == SPARSACT_INFEASIBLE && result.obstacle == SPARSACT_OBSTACLE_CLASH);
    CHECK(sparsact_loops_explain_f64(workspace, &words) == SPARSACT_OK && strstr(text, "clash are 2, 5"));
    loops = before;
}

static void refusals_name_their_cause(void)
{
    char text[200];
    sparsact_words words = {.size = sizeof words, .text = text, .capacity = sizeof text};
    CHECK(sparsact_loops_design_f64(&loops, NULL, schedule[0], &result, workspace, bytes - 1) == SPARSACT_ERROR_WORKSPACE);
    CHECK(sparsact_loops_design_f64(&loops, NULL, workspace + 99, &result, workspace, bytes) == SPARSACT_ERROR_OVERLAP);
    each[1].b = &zero;
    CHECK(design() == SPARSACT_INFEASIBLE);
    for (uint32_t index = 0; index < COUNT; index++) {
        CHECK(sparsact_loops_part_f64(workspace, index, NULL, NULL, &result) == SPARSACT_INFEASIBLE);
        CHECK(result.obstacle == (index == 1 ? SPARSACT_OBSTACLE_UNREACHABLE_MODE : 0));
    }
    CHECK(sparsact_loops_explain_f64(workspace, &words) == SPARSACT_OK && strstr(text, "no actuator reaches"));
    each[1].horizon = H / 2;
    CHECK(design() == SPARSACT_ERROR_SHAPE);
    loops.loops = NULL;
    CHECK(design() == SPARSACT_ERROR_NULL_POINTER && sparsact_loops_workspace_size_f64(&loops) == 0);
}

int main(void)
{
    for (int index = 0; index < COUNT; index++) {
        each[index] = (sparsact_lqg_f64){.size = sizeof *each, .states = 1, .actuators = 1, .sensors = 1, .horizon = H,
            .delay = 1, .a = &growths[index], .b = &one, .c = &one};
    }
    sparsact_default_options_f64(&options, sizeof options);
    options.effort = SPARSACT_EFFORT_FAST;
    bytes = sparsact_loops_workspace_size_f64(&loops);
    unsigned char *memory = malloc(bytes + 1);
    workspace = memory + 1;
    each_loop_runs_alone();
    slices_agree_and_a_stop_keeps_what_was_found();
    a_regular_table_keeps_its_lengths_and_gaps();
    refusals_name_their_cause();
    free(memory);
    return 0;
}
