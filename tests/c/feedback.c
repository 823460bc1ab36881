/* The promises of the closed-loop interface. Valgrind runs it too. */

#include "check.h"
#include <sparsact.h>
#include <string.h>

enum { N = 2, M = 3, H = 4, BYTES = SPARSACT_FEEDBACK_WORKSPACE_F64(N, M, H, SPARSACT_HOLD) };
enum { GAINS = SPARSACT_FEEDBACK_GAINS_LENGTH(N, M, H, SPARSACT_HOLD) };

static const double a[N * N] = {1.1, 0, 0.25, 1.2}, b[N * M] = {1, 0, 0, 1, 0.5, 0.5};
static const sparsact_problem_f64 problem = SPARSACT_PROBLEM(N, M, 1, H, a, b, 0);
static const sparsact_feedback_f64 holding = {.size = sizeof holding, .flags = SPARSACT_HOLD};
static sparsact_feedback_result_f64 result = {.size = sizeof result};
static unsigned char workspace[BYTES];
static uint8_t schedule[H * M];
static double gains[GAINS];

static int32_t design(const sparsact_problem_f64 *plant, const sparsact_feedback_f64 *feedback)
{
    return sparsact_feedback_design_f64(plant, feedback, NULL, schedule, gains, &result, workspace, BYTES);
}

static void the_stated_workspace_is_enough_at_any_alignment(void)
{
    static const double zeros[40 * 40];
    static const float narrow[40 * 40];
    for (uint32_t round = 0; round < 300; round++) {
        const uint32_t n = 1 + round % 13, m = 1 + round % 37, h = 1 + round % 5 * (round % 11), flags = round % 2;
        const sparsact_problem_f64 wide_plant = SPARSACT_PROBLEM(n, m, 1, h, zeros, zeros, 0);
        const sparsact_problem_f32 narrow_plant = SPARSACT_PROBLEM(n, m, 1, h, narrow, narrow, 0);
        const sparsact_feedback_f64 wide_loop = {.size = sizeof wide_loop, .flags = flags};
        const sparsact_feedback_f32 narrow_loop = {.size = sizeof narrow_loop, .flags = flags};
        const size_t most = SPARSACT_FEEDBACK_WORKSPACE_F64(n, m, h, flags), least = SPARSACT_FEEDBACK_WORKSPACE_F32(n, m, h, flags);
        unsigned char *memory = malloc(most + round);
        CHECK(most == sparsact_feedback_workspace_size_f64(n, m, h, flags));
        CHECK(least == sparsact_feedback_workspace_size_f32(n, m, h, flags));
        CHECK(sparsact_feedback_begin_f64(&wide_plant, &wide_loop, NULL, memory + round, most) == SPARSACT_OK);
        CHECK(sparsact_feedback_begin_f32(&narrow_plant, &narrow_loop, NULL, memory + round, least) == SPARSACT_OK);
        CHECK(sparsact_feedback_advance_f64(memory + round, 1) == SPARSACT_ERROR_NO_SOLVE);
        CHECK(sparsact_advance_f32(memory + round, 1) == SPARSACT_ERROR_NO_SOLVE);
        free(memory);
    }
}

static void slices_and_a_given_schedule_agree_with_the_design(void)
{
    double sliced[GAINS];
    unsigned char *memory = malloc(BYTES);
    sparsact_feedback_f64 given = holding;
    CHECK(design(&problem, &holding) == SPARSACT_OK && result.optimal && result.decay < 1);
    const double cost = result.cost;
    CHECK(sparsact_feedback_begin_f64(&problem, &holding, NULL, memory, BYTES) == SPARSACT_OK);
    while (sparsact_feedback_advance_f64(memory, 0) == SPARSACT_RUNNING) {}
    CHECK(sparsact_feedback_best_f64(memory, NULL, sliced, &result) == SPARSACT_OK);
    CHECK(result.cost == cost && memcmp(sliced, gains, sizeof gains) == 0);
    given.schedule = schedule;
    CHECK(design(&problem, &given) == SPARSACT_OK && result.cost == cost && result.admissible);
    free(memory);
}

static void the_controller_brings_the_plant_to_rest(void)
{
    const sparsact_controller_f64 controller = {sizeof controller, N, M, H, SPARSACT_HOLD, 0, schedule, gains};
    double x[M] = {1, -1}, u[M] = {0};
    CHECK(design(&problem, &holding) == SPARSACT_OK);
    for (uint32_t step = 0; step < 100; step++) {
        CHECK(sparsact_control_f64(&controller, step % H, x, u) == SPARSACT_OK);
        x[0] = a[0] * x[0] + a[2] * x[1] + u[0] + u[2] / 2;
        x[1] = a[3] * x[1] + u[1] + u[2] / 2;
    }
    CHECK(x[0] * x[0] + x[1] * x[1] < 1e-12);
    CHECK(sparsact_control_f64(&controller, H, x, u) == SPARSACT_ERROR_SHAPE);
    CHECK(sparsact_control_f64(&controller, 0, x, x) == SPARSACT_ERROR_OVERLAP);
    CHECK(sparsact_control_f64(NULL, 0, x, u) == SPARSACT_ERROR_NULL_POINTER);
}

static void a_failure_is_explained_and_leaves_the_running_controller_alone(void)
{
    static const uint8_t first_only[M] = {1, 0, 0};
    static const double negative = -1;
    char text[300];
    double before[GAINS];
    sparsact_words words = {sizeof words, 0, text, sizeof text, 0};
    sparsact_problem_f64 crippled = problem;
    sparsact_feedback_f64 wrong = holding;
    CHECK(design(&problem, &holding) == SPARSACT_OK);
    memcpy(before, gains, sizeof gains);
    crippled.available = first_only;
    CHECK(design(&crippled, &holding) == SPARSACT_INFEASIBLE && result.mode_state == 1);
    CHECK(strcmp(sparsact_obstacle_text(result.obstacle), "barred-channels") == 0);
    CHECK(sparsact_feedback_explain_f64(workspace, &words) == SPARSACT_OK && strstr(text, "1.2"));
    wrong.r = &negative;
    wrong.r_length = 1;
    CHECK(design(&problem, &wrong) == SPARSACT_ERROR_INPUT_WEIGHT);
    wrong.reserved = 1;
    CHECK(design(&problem, &wrong) == SPARSACT_ERROR_OPTION);
    CHECK(memcmp(before, gains, sizeof gains) == 0);
}

/* For x+ = u + w, the cost x^2 + xu + u^2 is least at u = -x / (2 + 2P), with P^2 = 3/4. */
static void a_cross_term_is_applied_and_a_struct_without_it_still_works(void)
{
    static const double zero = 0, one = 1, half = 0.5, two = 2;
    const sparsact_problem_f64 plant = SPARSACT_PROBLEM(1, 1, 1, 1, &zero, &one, 0);
    sparsact_feedback_f64 loop = {.size = sizeof loop, .cross = &half};
    CHECK(design(&plant, &loop) == SPARSACT_OK);
    CHECK(result.cost * result.cost > 0.75 - 1e-12 && result.cost * result.cost < 0.75 + 1e-12);
    loop.cross = &two;
    CHECK(design(&plant, &loop) == SPARSACT_ERROR_CROSS_WEIGHT);
    loop.size = offsetof(sparsact_feedback_f64, cross);
    CHECK(design(&plant, &loop) == SPARSACT_OK && result.cost == 1);
}

static void a_filter_weighs_its_error_and_takes_off_the_feedthrough(void)
{
    static const double zero = 0, one = 1, three = 3, input = 2, reading = 7;
    const sparsact_problem_f64 plant = SPARSACT_PROBLEM(1, 1, 1, 1, &zero, &one, SPARSACT_SENSORS);
    const sparsact_feedback_f64 loop = {.size = sizeof loop, .error_weight = &three, .error_weight_length = 1};
    const sparsact_filter_f64 filter = {sizeof filter, 1, &plant, &one, schedule, gains};
    double estimate;
    CHECK(design(&plant, &loop) == SPARSACT_OK && result.cost == 3);
    CHECK(sparsact_filter_update_with_inputs_f64(&filter, 0, &zero, &reading, &three, &input, &estimate) == SPARSACT_OK);
    CHECK(estimate == 0.5);
    CHECK(sparsact_filter_update_with_inputs_f64(&filter, 0, &zero, &reading, NULL, &input, &estimate) ==
          SPARSACT_ERROR_NULL_POINTER);
}

int main(void)
{
    the_stated_workspace_is_enough_at_any_alignment();
    slices_and_a_given_schedule_agree_with_the_design();
    the_controller_brings_the_plant_to_rest();
    a_failure_is_explained_and_leaves_the_running_controller_alone();
    a_cross_term_is_applied_and_a_struct_without_it_still_works();
    a_filter_weighs_its_error_and_takes_off_the_feedthrough();
    return 0;
}
