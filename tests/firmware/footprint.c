/* Links what CALLS asks for, so that images can be compared: 0 for nothing, 1 for steering from
 * stored gains, 2 for design and steering too, 3 for the closed loop alone, 4 for a controller
 * on a bus. It is never run. */

#include <sparsact.h>

typedef void (*function)(void);

static const volatile function linked[] = {
    0,
#if CALLS == 1 || CALLS == 2
    (function)sparsact_tick_f32,
#endif
#if CALLS == 2
    (function)sparsact_default_options_f32,
    (function)sparsact_design_f32,
    (function)sparsact_begin_f32,
    (function)sparsact_advance_f32,
    (function)sparsact_stop_f32,
    (function)sparsact_best_f32,
    (function)sparsact_bottleneck_f32,
    (function)sparsact_steer_f32,
    (function)sparsact_prepare_gains_f32,
    (function)sparsact_status_text,
#endif
#if CALLS == 3
    (function)sparsact_default_options_f32,
    (function)sparsact_feedback_design_f32,
    (function)sparsact_feedback_begin_f32,
    (function)sparsact_feedback_advance_f32,
    (function)sparsact_feedback_stop_f32,
    (function)sparsact_feedback_best_f32,
    (function)sparsact_control_f32,
    (function)sparsact_filter_update_f32,
    (function)sparsact_filter_predict_f32,
    (function)sparsact_status_text,
#endif
#if CALLS == 4
    (function)sparsact_default_options_f32,
    (function)sparsact_lqg_design_f32,
    (function)sparsact_lqg_begin_f32,
    (function)sparsact_feedback_advance_f32,
    (function)sparsact_feedback_stop_f32,
    (function)sparsact_feedback_best_f32,
    (function)sparsact_lqg_step_f32,
    (function)sparsact_status_text,
#endif
};

#if CALLS == 1
/* The quadrotor's gains and schedule count towards the flash. */
static const float gains[SPARSACT_GAINS_LENGTH(12, 12, 2, 20) + 20] = {1};
const float *volatile stored = gains;
#define STORED (stored != 0)
#else
#define STORED 0
#endif

int main(void)
{
    return (linked[0] != 0) + STORED;
}
