/* The closed-loop calls, included after calls.h for each precision. */

/* One number, a diagonal or a whole matrix. */
static const REAL *TYPED(read_weight)(const mxArray *args, TYPED(plant) *plant, const char *name, size_t size, uint32_t *length)
{
    const numbers read = optional(args, name);
    const int is_square = read.rows == size && read.columns == size && read.pages == 1;
    if (read.count > 1 && !is_vector(read, size) && !is_square) {
        refuse(name, "must be a scalar, a vector of %.0f elements or a square matrix of that size", (double)size);
    }
    *length = (uint32_t)read.count;
    return read.values ? TYPED(narrow)(&plant->arrays, read, name) : NULL;
}

static TYPED(sparsact_feedback) TYPED(read_feedback)(const mxArray *args, TYPED(plant) *plant)
{
    static const char *const idles[] = {"zero", "hold", NULL};
    const TYPED(sparsact_problem) *problem = &plant->problem;
    TYPED(sparsact_feedback) feedback;
    TYPED(read_plant)(args, plant);
    memset(&feedback, 0, sizeof feedback);
    feedback.size = sizeof feedback;
    feedback.flags = named_choice(args, "Idle", idles, 0) ? SPARSACT_HOLD : 0;
    feedback.q = TYPED(read_weight)(args, plant, "Q", problem->states, &feedback.q_length);
    feedback.r = TYPED(read_weight)(args, plant, "R", problem->inputs, &feedback.r_length);
    feedback.noise = TYPED(read_weight)(args, plant, "Noise", problem->states, &feedback.noise_length);
    feedback.max_uses = to_counts(&plant->arrays, args, "MaxUses", problem->inputs);
    feedback.groups = to_counts(&plant->arrays, args, "Groups", problem->inputs);
    feedback.schedule = to_schedule(&plant->arrays, optional(args, "Schedule"), "Schedule", problem->inputs, problem->horizon);
    return feedback;
}

/* The first and last period worth trying. An argument that is given step by step leaves one. */
static mxArray *TYPED(periods)(const mxArray *args)
{
    TYPED(plant) plant;
    const TYPED(sparsact_feedback) feedback = TYPED(read_feedback)(args, &plant);
    uint32_t range[2] = {plant.problem.horizon, plant.problem.horizon};
    if (!plant.has_horizon) checked(TYPED(sparsact_feedback_periods)(&plant.problem, &feedback, range));
    mxArray *result = new_result(SPARSACT_OK);
    put_number(result, "first", range[0]);
    put_number(result, "last", range[1]);
    return result;
}

/* As `slice`. The gains have a column for each channel of each step. */
static mxArray *TYPED(feedback_slice)(int stops)
{
    void *workspace = paused.workspace;
    const int32_t status =
        checked(stops ? TYPED(sparsact_feedback_stop)(workspace) : TYPED(sparsact_feedback_advance)(workspace, SLICE_WORK));
    const size_t columns = status == SPARSACT_OK ? paused.inputs * paused.horizon : 0;
    REAL *gains = columns ? (REAL *)mxCalloc(paused.dimension * columns, sizeof(REAL)) : NULL;
    TYPED(sparsact_feedback_result) best;
    mxArray *result = new_result(status);
    best.size = sizeof best;
    TYPED(sparsact_feedback_best)(workspace, put_flags(result, "schedule", paused.inputs, paused.horizon), gains, &best);
    sparsact_words words = new_words(0);
    if (status != SPARSACT_RUNNING) TYPED(sparsact_feedback_explain)(workspace, &words);
    put_words(result, "message", &words);
    TYPED(put_matrix)(result, "gains", gains, paused.dimension, columns);
    if (gains) mxFree(gains);
    put_number(result, "cost", best.cost);
    put_number(result, "decay", best.decay);
    put_number(result, "round_robin_cost", best.round_robin);
    put_number(result, "lower_bound", best.lower_bound);
    put_flag(result, "optimal", (int)best.optimal);
    put_flag(result, "admissible", (int)best.admissible);
    put_flag(result, "finished", (int)best.finished);
    put_number(result, "progress", best.progress);
    put(result, "reason", mxCreateString(sparsact_obstacle_text(best.obstacle)));
    return end_slice(result, status);
}

static mxArray *TYPED(feedback)(const mxArray *args)
{
    TYPED(plant) plant;
    const TYPED(sparsact_feedback) feedback = TYPED(read_feedback)(args, &plant);
    const TYPED(sparsact_options) options = TYPED(read_options)(args, &plant);
    const TYPED(sparsact_problem) *problem = &plant.problem;
    const size_t bytes = TYPED(sparsact_feedback_workspace_size)(problem->states, problem->inputs, problem->horizon, feedback.flags);
    allocate_workspace(bytes);
    checked(TYPED(sparsact_feedback_begin)(problem, &feedback, &options, current_workspace, bytes));
    plant.dimension = problem->states + (feedback.flags ? problem->inputs : 0);
    return TYPED(pause)(&plant, TYPED(feedback_slice));
}
