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
