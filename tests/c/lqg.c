/* The promises of a controller on a bus. Valgrind runs it too. */

#include "check.h"
#include <sparsact.h>
#include <string.h>

enum { N = 2, M = 1, P = 2, H = 3, DELAY = 2, BYTES = SPARSACT_LQG_WORKSPACE_F64(N, M, P, H, SPARSACT_HOLD, 1) };
enum { GAINS = SPARSACT_LQG_GAINS_LENGTH(N, M, P, H, SPARSACT_HOLD, 1), STATE = SPARSACT_LQG_STATE_LENGTH(N, M, P, DELAY) };

static const double a[N * N] = {1, 0, 0.1, 0.9}, b[N * M] = {0, 0.1}, c[P * N] = {1, 0, 0, 1}, loss = 0.1;
static const uint32_t first = 0;
static const sparsact_lqg_f64 lqg = {
    .size = sizeof lqg, .states = N, .actuators = M, .sensors = P, .sparsity = 1, .horizon = H, .a = a, .b = b, .c = c,
    .idle = SPARSACT_HOLD, .delay = DELAY, .loss = &loss, .loss_length = 1, .track = &first, .track_length = 1};
static sparsact_feedback_result_f64 result = {.size = sizeof result};
static unsigned char workspace[BYTES];
static uint8_t schedule[H * (M + P)];
static double gains[GAINS];
static const sparsact_lqg_controller_f64 controller = {sizeof controller, 0, &lqg, schedule, gains};

static int32_t design(const sparsact_lqg_f64 *subject)
{
    return sparsact_lqg_design_f64(subject, NULL, schedule, gains, &result, workspace, BYTES);
}

static void the_stated_workspace_is_enough_at_any_alignment(void)
{
    static const float zeros[20 * 20];
    for (uint32_t round = 0; round < 400; round++) {
        const uint32_t n = 1 + round % 13, m = round % 7, p = round % 5 * 4 + (m == 0), h = 1 + round % 11;
        const uint32_t idle = m > 0 && round % 3 > 0, tracked = idle && round % 2;
        const sparsact_lqg_f32 narrow = {
            .size = sizeof narrow, .states = n, .actuators = m, .sensors = p, .sparsity = 1, .horizon = h, .idle = idle,
            .delay = 3, .a = zeros, .b = zeros, .c = zeros, .track = tracked ? &first : NULL, .track_length = tracked};
        const size_t bytes = SPARSACT_LQG_WORKSPACE_F32(n, m, p, h, idle, tracked);
        unsigned char *memory = malloc(bytes + round);
        CHECK(bytes == sparsact_lqg_workspace_size_f32(n, m, p, h, idle, tracked));
        CHECK(SPARSACT_LQG_WORKSPACE_F64(n, m, p, h, idle, tracked) == sparsact_lqg_workspace_size_f64(n, m, p, h, idle, tracked));
        CHECK(sparsact_lqg_begin_f32(&narrow, NULL, memory + round, bytes - 1) == SPARSACT_ERROR_WORKSPACE);
        /* No actuator of zeros holds a setpoint, but that is found out in the workspace. */
        CHECK(sparsact_lqg_begin_f32(&narrow, NULL, memory + round, bytes) == (tracked ? SPARSACT_ERROR_SETPOINT : SPARSACT_OK));
        free(memory);
    }
}

static void slices_agree_with_the_design_and_its_parts_add_up(void)
{
    double *sliced = malloc(sizeof gains);
    CHECK(design(&lqg) == SPARSACT_OK && result.decay < 1);
    const double cost = result.cost, rest = cost - result.control_cost - result.estimation_cost - result.delay_cost;
    CHECK(rest * rest < 1e-20 * cost * cost && result.estimation_cost > 0 && result.delay_cost > 0);
    CHECK(sparsact_lqg_begin_f64(&lqg, NULL, workspace, BYTES) == SPARSACT_OK);
    while (sparsact_feedback_advance_f64(workspace, 0) == SPARSACT_RUNNING) {}
    /* A program of the release before has the shorter result. */
    result.size = offsetof(sparsact_feedback_result_f64, control_cost);
    result.control_cost = -1;
    CHECK(sparsact_feedback_best_f64(workspace, NULL, sliced, &result) == SPARSACT_OK);
    CHECK(result.cost == cost && result.control_cost == -1 && memcmp(sliced, gains, sizeof gains) == 0);
    result.size = sizeof result;
    free(sliced);
}

static void the_step_reads_only_what_came_and_reaches_its_setpoint(void)
{
    const double setpoint = 3, load = 0.02, unread = result.round_robin;
    double *state = calloc(STATE, sizeof *state), x[N] = {0}, u = 0, late[DELAY][P] = {{unread, unread}, {unread, unread}};
    CHECK(unread != unread);
    for (int step = 0; step < 4000; step++) {
        double *readings = late[step % DELAY];
        CHECK(state[0] == step % H);
        CHECK(sparsact_lqg_step_f64(&controller, state, readings, NULL, &setpoint, &u) == SPARSACT_OK);
        for (int i = 0; i < P; i++) readings[i] = schedule[step % H * (M + P) + M + i] ? x[i] : unread;
        x[0] += a[2] * x[1];
        x[1] = a[3] * x[1] + b[1] * u + load;
    }
    CHECK((x[0] - setpoint) * (x[0] - setpoint) < 1e-12 && (state[2] - x[0]) * (state[2] - x[0]) < 1e-2);
    free(state);
}

static void bad_calls_are_refused_and_change_nothing(void)
{
    static const double certain = 1;
    double state[STATE] = {0}, readings[P] = {0}, command = 7;
    sparsact_lqg_f64 wrong = lqg;
    CHECK(sparsact_lqg_step_f64(&controller, state, readings, NULL, &result.round_robin, &command) == SPARSACT_ERROR_NOT_FINITE);
    CHECK(sparsact_lqg_step_f64(&controller, state, state, NULL, NULL, &command) == SPARSACT_ERROR_OVERLAP);
    CHECK(sparsact_lqg_step_f64(&controller, state, readings, NULL, NULL, NULL) == SPARSACT_ERROR_NULL_POINTER);
    CHECK(sparsact_lqg_step_f64(NULL, state, readings, NULL, NULL, &command) == SPARSACT_ERROR_NULL_POINTER);
    CHECK(state[0] == 0 && command == 7);
    wrong.loss = &certain;
    CHECK(design(&wrong) == SPARSACT_ERROR_LOSS);
    wrong.loss = gains;
    CHECK(design(&wrong) == SPARSACT_ERROR_OVERLAP);
    wrong.c = NULL;
    CHECK(design(&wrong) == SPARSACT_ERROR_NULL_POINTER);
    wrong.flags = SPARSACT_SENSORS;
    CHECK(design(&wrong) == SPARSACT_ERROR_OPTION);
    CHECK(strcmp(sparsact_obstacle_text(SPARSACT_OBSTACLE_LOSS), "loss") == 0);
}

int main(void)
{
    the_stated_workspace_is_enough_at_any_alignment();
    slices_agree_with_the_design_and_its_parts_add_up();
    the_step_reads_only_what_came_and_reaches_its_setpoint();
    bad_calls_are_refused_and_change_nothing();
    return 0;
}
