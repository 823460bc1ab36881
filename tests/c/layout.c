/* The released layouts, which no compiler flag may change. It only has to compile. */

#include <sparsact.h>

#define POINTERS(count) ((count) * sizeof(void *))
#define ENDS_AT(type, field, bytes) \
    typedef char type##_##field[offsetof(type, field) + sizeof(((type *)0)->field) == (bytes) ? 1 : -1]

ENDS_AT(sparsact_problem_f32, outputs, 32 + POINTERS(6));
ENDS_AT(sparsact_problem_f64, outputs, 32 + POINTERS(6));
ENDS_AT(sparsact_options_f32, reserved, 88 + POINTERS(4));
ENDS_AT(sparsact_options_f64, reserved, 104 + POINTERS(4));
ENDS_AT(sparsact_result_f32, progress, 64);
ENDS_AT(sparsact_result_f64, progress, 80);
ENDS_AT(sparsact_analysis, min_sparsity_for_horizon, 44);
ENDS_AT(sparsact_evaluation_f32, reachability, 32 + POINTERS(3));
ENDS_AT(sparsact_evaluation_f64, reachability, 48 + POINTERS(3));
ENDS_AT(sparsact_steering_f32, states, 16 + POINTERS(4));
ENDS_AT(sparsact_steering_f64, states, 24 + POINTERS(4));
ENDS_AT(sparsact_gains_f32, values, 24 + POINTERS(2));
ENDS_AT(sparsact_gains_f64, values, 24 + POINTERS(2));
ENDS_AT(sparsact_words, length, 8 + POINTERS(3));
ENDS_AT(sparsact_feedback_f32, schedule, 24 + POINTERS(6));
ENDS_AT(sparsact_feedback_result_f32, progress, 64);
ENDS_AT(sparsact_feedback_result_f64, progress, 88);
ENDS_AT(sparsact_controller_f32, gains, 24 + POINTERS(2));
ENDS_AT(sparsact_filter_f32, gains, 8 + POINTERS(4));
ENDS_AT(sparsact_lqg_f32, schedule, 72 + POINTERS(16));
ENDS_AT(sparsact_loops_f32, schedule, 24 + POINTERS(6));
ENDS_AT(sparsact_loops_f32, max_gaps, 24 + POINTERS(8));
ENDS_AT(sparsact_lqg_controller_f32, gains, 8 + POINTERS(3));
ENDS_AT(sparsact_network_f32, user, 24 + POINTERS(8));

/* Padding at the end would hide a new field from `size`. */
#define IS_LAST(type, field) \
    typedef char type##_ends[offsetof(type, field) + sizeof(((type *)0)->field) == sizeof(type) ? 1 : -1]
#define IS_LAST_IN_BOTH(type, field) IS_LAST(type##_f32, field); IS_LAST(type##_f64, field)

IS_LAST_IN_BOTH(sparsact_problem, interrupt);
IS_LAST_IN_BOTH(sparsact_options, reserved);
IS_LAST_IN_BOTH(sparsact_result, progress);
IS_LAST_IN_BOTH(sparsact_evaluation, unused);
IS_LAST_IN_BOTH(sparsact_steering, states);
IS_LAST_IN_BOTH(sparsact_gains, values);
IS_LAST_IN_BOTH(sparsact_feedback, unused);
IS_LAST_IN_BOTH(sparsact_feedback_result, unused);
IS_LAST_IN_BOTH(sparsact_lqg, schedule);
IS_LAST_IN_BOTH(sparsact_loops, max_gaps);
IS_LAST_IN_BOTH(sparsact_lqg_controller, gains);
IS_LAST_IN_BOTH(sparsact_controller, gains);
IS_LAST_IN_BOTH(sparsact_filter, gains);
IS_LAST_IN_BOTH(sparsact_network, user);
IS_LAST(sparsact_analysis, min_sparsity_for_horizon);
IS_LAST(sparsact_words, length);

/* The macro takes counts of any integer type, also in C++. */
sparsact_problem_f64 of_any_integers(int states, size_t inputs, const double *a);
sparsact_problem_f64 of_any_integers(int states, size_t inputs, const double *a)
{
    const sparsact_problem_f64 problem = SPARSACT_PROBLEM(states, inputs, states, states, a, a, states & 0);
    return problem;
}
