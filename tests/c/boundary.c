/* The C interface's own promises. Valgrind runs it too. */

#include "check.h"
#include <math.h>
#include <sparsact.h>
#include <string.h>

enum { N = 3, M = 2, H = 4, BYTES = SPARSACT_WORKSPACE_F64(N, M, H), UNTOUCHED = 0x5A };

static const double a[N * N] = {0.5, 1, 0, 0, 0.25, -1.5, 0.125, 0, 0.75};
static const double b[N * M] = {1, 0, 2, 0, 0, 1};
static const sparsact_problem_f64 sound = SPARSACT_PROBLEM(N, M, 1, H, a, b, 0);
static unsigned char workspace[BYTES];
static uint8_t schedule[H * M];

static int is_untouched(const void *memory, size_t first, size_t end)
{
    while (first < end && ((const uint8_t *)memory)[first] == UNTOUCHED) first++;
    return first == end;
}

static int32_t refusal(const sparsact_problem_f64 *problem, const sparsact_options_f64 *options, void *memory, size_t bytes)
{
    sparsact_result_f64 result;
    memset(&result, UNTOUCHED, sizeof result);
    memset(schedule, UNTOUCHED, sizeof schedule);
    result.size = sizeof result;
    const int32_t status = sparsact_design_f64(problem, options, schedule, &result, memory, bytes);
    CHECK(is_untouched(schedule, 0, sizeof schedule) && is_untouched(&result, 4, sizeof result));
    CHECK(strcmp(sparsact_status_text(status), sparsact_status_text(-999)) != 0);
    return status;
}

#define REFUSED(change, status)                                                        \
    do {                                                                               \
        sparsact_problem_f64 problem = sound;                                          \
        sparsact_options_f64 options;                                                  \
        sparsact_default_options_f64(&options, sizeof options);                        \
        change;                                                                        \
        CHECK(refusal(&problem, &options, workspace, BYTES) == SPARSACT_ERROR_##status); \
    } while (0)

static void each_mistake_has_its_status(void)
{
    static const double infinite[N * M] = {INFINITY}, zero[M] = {1, 0};
    sparsact_result_f64 result = {.size = sizeof result}, unsized = {.size = 0};
    REFUSED(problem.a = NULL, NULL_POINTER);
    REFUSED(problem.output_count = 1, NULL_POINTER);
    REFUSED(problem.states = 0, ZERO_SIZE);
    REFUSED(problem.horizon = UINT32_MAX, TOO_LARGE);
    REFUSED(problem.states = problem.inputs = UINT32_MAX, TOO_LARGE);
    REFUSED(problem.b = infinite, NOT_FINITE);
    REFUSED(problem.sparsity = 0, SPARSITY);
    REFUSED(problem.sparsity = M + 1, SPARSITY);
    REFUSED(problem.flags = 1u << 20, OPTION);
    REFUSED(problem.max_switches = 1, OPTION);
    REFUSED(options.cost = 4, OPTION);
    REFUSED(options.method = 5, OPTION);
    REFUSED(options.effort = UINT32_MAX, OPTION);
    REFUSED(options.slack = NAN, OPTION);
    REFUSED(options.worker = 1, OPTION);
    REFUSED(options.reserved = workspace, OPTION);
    REFUSED(problem.available = schedule, OVERLAP);
    REFUSED(problem.size = 4, STRUCT_SIZE);
    REFUSED(problem.outputs = a, SHAPE);
    REFUSED(problem.weights = zero, WEIGHT);
    REFUSED((problem.flags = SPARSACT_LIMIT_SWITCHES, options.method = SPARSACT_METHOD_MCMC), UNSUPPORTED);
    REFUSED(problem.a = (const double *)((uintptr_t)a + 1), MISALIGNED);
    CHECK(refusal(NULL, NULL, workspace, BYTES) == SPARSACT_ERROR_NULL_POINTER);
    CHECK(refusal(&sound, NULL, NULL, BYTES) == SPARSACT_ERROR_NULL_POINTER);
    CHECK(refusal(&sound, NULL, workspace, BYTES - 1) == SPARSACT_ERROR_WORKSPACE);
    CHECK(sparsact_design_f64(&sound, NULL, NULL, &result, workspace, BYTES) == SPARSACT_ERROR_NULL_POINTER);
    CHECK(sparsact_design_f64(&sound, NULL, schedule, NULL, workspace, BYTES) == SPARSACT_ERROR_NULL_POINTER);
    CHECK(sparsact_design_f64(&sound, NULL, schedule, &unsized, workspace, BYTES) == SPARSACT_ERROR_STRUCT_SIZE);
    CHECK(sparsact_advance_f64(workspace, 1) == SPARSACT_ERROR_NO_SOLVE);
    CHECK(sparsact_tick_f64(NULL, 0, a, a, NULL) == SPARSACT_ERROR_NULL_POINTER);
}

static void the_macro_is_the_function(void)
{
    for (uint32_t n = 1; n < 40; n += 3) {
        for (uint32_t m = 1; m < 60; m += 7) {
            CHECK(sparsact_workspace_size_f64(n, m, n + m) == SPARSACT_WORKSPACE_F64(n, m, n + m));
            CHECK(sparsact_workspace_size_f32(n, m, 2) == SPARSACT_WORKSPACE_F32(n, m, 2));
        }
    }
    CHECK(sparsact_workspace_size_f64(0, 1, 1) == 0 && sparsact_workspace_size_f32(9, 1 << 19, 1 << 19) == 0);
}

/* Fresh from malloc, so that Valgrind sees any use of its old contents or of a byte beyond it. */
static void any_buffer_will_do(void)
{
    double costs[5];
    for (uint32_t round = 0; round < 40; round++) {
        unsigned char *memory = malloc(BYTES + round);
        sparsact_result_f64 result = {.size = sizeof result};
        sparsact_options_f64 options;
        sparsact_default_options_f64(&options, sizeof options);
        options.method = round % 5;
        options.bound = 1;
        options.iterations = 20;
        CHECK(sparsact_design_f64(&sound, &options, schedule, &result, memory + round, BYTES) == SPARSACT_OK);
        if (round < 5) costs[round] = result.cost;
        CHECK(result.cost == costs[round % 5] && result.lower_bound <= result.cost);
        free(memory);
    }
}

static void structs_of_a_later_version_work_while_their_new_fields_are_zero(void)
{
    struct { sparsact_options_f64 known; uint64_t later; } options;
    struct { sparsact_result_f64 known; uint64_t later; } result = {{.size = sizeof result}, 7};
    CHECK(sparsact_default_options_f64(&options.known, sizeof options) == SPARSACT_OK);
    CHECK(sparsact_design_f64(&sound, &options.known, schedule, &result.known, workspace, BYTES) == SPARSACT_OK);
    CHECK(result.later == 0 && result.known.size == sizeof result);
    options.later = 1;
    CHECK(refusal(&sound, &options.known, workspace, BYTES) == SPARSACT_ERROR_STRUCT_SIZE);
}

static void an_evaluation_of_the_first_release_still_works(void)
{
    const uint32_t first_size = (offsetof(sparsact_evaluation_f64, unused) + 7) / 8 * 8;
    sparsact_evaluation_f64 evaluation = {.size = first_size, .unused = workspace};
    memset(schedule, 1, sizeof schedule);
    CHECK(sparsact_evaluate_f64(&sound, schedule, &evaluation, workspace, BYTES) == SPARSACT_OK);
    CHECK(evaluation.rank == N && evaluation.size == first_size);
}

static void a_query_can_be_interrupted_unless_its_problem_is_of_the_first_release(void)
{
    uint32_t interrupt = 1;
    sparsact_problem_f64 problem = sound;
    sparsact_analysis analysis = {.size = sizeof analysis};
    problem.interrupt = &interrupt;
    CHECK(sparsact_analyze_f64(&problem, &analysis, workspace, BYTES) == SPARSACT_ERROR_INTERRUPTED);
    problem.size = offsetof(sparsact_problem_f64, interrupt);
    CHECK(sparsact_analyze_f64(&problem, &analysis, workspace, BYTES) == SPARSACT_OK && analysis.controllable);
}

static void outputs_may_overlap_nothing_but_a_start(void)
{
    double x[N * (H + 1)] = {1, 2, 3}, u[M * H], values[SPARSACT_GAINS_LENGTH(N, N, 1, H)];
    const double origin[N] = {0};
    const sparsact_gains_f64 gains = {sizeof gains, N, M, N, 1, H, schedule, values};
    sparsact_steering_f64 steering = {.size = sizeof steering, .from = x, .to = origin, .inputs = u, .states = x};
    sparsact_result_f64 result = {.size = sizeof result};
    sparsact_options_f64 options;
    CHECK(sparsact_design_f64(&sound, NULL, schedule, &result, workspace, BYTES) == SPARSACT_OK);
    const double best = result.cost;
    CHECK(sparsact_steer_f64(&sound, schedule, &steering, workspace, BYTES) == SPARSACT_ERROR_OVERLAP);
    CHECK(sparsact_prepare_gains_f64(&sound, schedule, values, sizeof values / sizeof *values, workspace, BYTES) == SPARSACT_OK);
    CHECK(sparsact_tick_f64(&gains, 0, x, origin, x) == SPARSACT_ERROR_OVERLAP && x[0] == 1);

    sparsact_default_options_f64(&options, sizeof options);
    options.effort = SPARSACT_EFFORT_FAST;
    options.start = schedule;
    CHECK(sparsact_begin_f64(&sound, &options, workspace, BYTES) == SPARSACT_OK);
    do {
        sparsact_best_f64(workspace, schedule, &result);
    } while (sparsact_advance_f64(workspace, 0) == SPARSACT_RUNNING);
    CHECK(sparsact_best_f64(workspace, schedule, &result) == SPARSACT_OK && result.cost <= best * (1 + 1e-12));
}

static int32_t stop_at_second_call(const sparsact_result_f64 *so_far, void *calls)
{
    CHECK(so_far->work > 0 && !so_far->finished);
    return ++*(int *)calls == 2;
}

static void a_callback_stops_the_solve(void)
{
    int calls = 0;
    sparsact_result_f64 result = {.size = sizeof result};
    sparsact_options_f64 options;
    sparsact_default_options_f64(&options, sizeof options);
    options.method = SPARSACT_METHOD_MCMC;
    options.iterations = UINT32_MAX;
    options.progress = stop_at_second_call;
    options.user = &calls;
    CHECK(sparsact_design_f64(&sound, &options, schedule, &result, workspace, BYTES) == SPARSACT_OK);
    CHECK(calls == 2 && !result.finished);
}

static void the_queries_agree_with_the_design(void)
{
    const double from[N] = {1, 2, 3}, to[N] = {0, 1, 0};
    double eigenvalues[N], inputs[H * M], values[SPARSACT_GAINS_LENGTH(N, N, 1, H)], u[M];
    sparsact_result_f64 result = {.size = sizeof result};
    sparsact_analysis analysis = {.size = sizeof analysis};
    sparsact_evaluation_f64 evaluation = {.size = sizeof evaluation, .eigenvalues = eigenvalues};
    sparsact_steering_f64 steering = {.size = sizeof steering, .from = from, .to = to, .inputs = inputs};
    const sparsact_gains_f64 gains = {sizeof gains, N, M, N, 1, H, schedule, values};
    unsigned char *memory = malloc(BYTES);

    CHECK(sparsact_design_f64(&sound, NULL, schedule, &result, workspace, BYTES) == SPARSACT_OK);
    CHECK(sparsact_advance_f64(workspace, 1) == SPARSACT_OK && sparsact_stop_f32(workspace) == SPARSACT_ERROR_NO_SOLVE);
    CHECK(sparsact_evaluate_f64(&sound, schedule, &evaluation, workspace, BYTES) == SPARSACT_OK);
    CHECK(sparsact_advance_f64(workspace, 1) == SPARSACT_ERROR_NO_SOLVE);
    CHECK(evaluation.costs[SPARSACT_COST_TR_INV] == result.cost && evaluation.admissible);
    CHECK(fabs(evaluation.costs[SPARSACT_COST_LAMBDA_MIN] * eigenvalues[N - 1] - 1) < 1e-12);
    CHECK(sparsact_analyze_f64(&sound, &analysis, memory, BYTES) == SPARSACT_OK && analysis.min_horizon == N);
    CHECK(sparsact_steer_f64(&sound, schedule, &steering, memory, BYTES) == SPARSACT_OK && steering.error < 1e-13);
    CHECK(sparsact_prepare_gains_f64(&sound, schedule, values, sizeof values / sizeof *values, memory, BYTES) == SPARSACT_OK);
    CHECK(sparsact_tick_f64(&gains, 1, from, to, u) == SPARSACT_OK);
    CHECK(fabs(u[0] - inputs[M]) + fabs(u[1] - inputs[M + 1]) < 1e-12);
    CHECK(sparsact_tick_f64(&gains, H, from, to, u) == SPARSACT_ERROR_SHAPE);
    free(memory);
}

static void a_continuous_plant_is_noticed_and_sampled(void)
{
    static const double spring[4] = {0, -1, 1, 0}, push[2] = {0, 1};
    sparsact_problem_f64 problem = SPARSACT_PROBLEM(2, 1, 1, 2, spring, push, 0);
    double held_a[4], held_b[2];
    char text[200];
    sparsact_words words = {sizeof words, SPARSACT_DIALECT_C, text, sizeof text, 0};
    uint32_t looks = 0, sparsity = 0;

    CHECK(sparsact_looks_continuous_f64(&problem, &looks, &words, workspace, BYTES) == SPARSACT_OK);
    CHECK(looks == 1 && strstr(text, "continuous") && words.length == strlen(text));
    CHECK(sparsact_discretise_f64(&problem, 1e20, held_a, held_b, workspace, BYTES) == SPARSACT_ERROR_OVERFLOW);
    CHECK(sparsact_discretise_f64(&problem, 1, held_a, held_b, workspace, BYTES) == SPARSACT_OK);
    CHECK(fabs(held_a[0] - 0.5403023058681398) + fabs(held_b[1] - 0.8414709848078965) < 1e-15);
    problem.a = held_a;
    problem.b = held_b;
    CHECK(sparsact_looks_continuous_f64(&problem, &looks, NULL, workspace, BYTES) == SPARSACT_OK && !looks);
    CHECK(sparsact_least_sparsity_f64(&problem, &sparsity, workspace, BYTES) == SPARSACT_OK && sparsity == 1);
}

static void words_are_cut_to_their_buffer(void)
{
    static const char whole[] = "the schedule has rank 2 of 30";
    sparsact_problem_f64 problem = sound;
    sparsact_result_f64 result = {.size = sizeof result};
    char text[200];
    sparsact_words words = {sizeof words, SPARSACT_DIALECT_C, text, 0, 0};
    for (words.capacity = 0; words.capacity <= sizeof whole; words.capacity++) {
        memset(text, UNTOUCHED, sizeof text);
        CHECK(sparsact_explain_status(SPARSACT_RANK_DEFICIENT, 2, 30, &words) == SPARSACT_OK);
        CHECK(words.length == strlen(whole) && is_untouched(text, words.capacity, sizeof text));
        CHECK(words.capacity == 0 || (strlen(text) == words.capacity - 1 && !strncmp(text, whole, strlen(text))));
    }
    problem.horizon = 2;
    words.capacity = sizeof text;
    CHECK(sparsact_design_f64(&problem, NULL, schedule, &result, workspace, BYTES) == SPARSACT_INFEASIBLE);
    CHECK(sparsact_explain_f64(workspace, &words) == SPARSACT_OK && strstr(text, "too short: 3 would do"));
    CHECK(strcmp(sparsact_reason_text(result.reason), "horizon-too-short") == 0);
}

int main(void)
{
    each_mistake_has_its_status();
    the_macro_is_the_function();
    any_buffer_will_do();
    structs_of_a_later_version_work_while_their_new_fields_are_zero();
    an_evaluation_of_the_first_release_still_works();
    a_query_can_be_interrupted_unless_its_problem_is_of_the_first_release();
    outputs_may_overlap_nothing_but_a_start();
    a_callback_stops_the_solve();
    the_queries_agree_with_the_design();
    a_continuous_plant_is_noticed_and_sampled();
    words_are_cut_to_their_buffer();
    puts(sparsact_version());
    return 0;
}
