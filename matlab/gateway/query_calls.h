/* The calls that the library makes in one piece, included after calls.h for each precision. Each has
 * three parts: one reads the arguments, `run_` calls the library alone, and `finish_` makes the result. */

typedef struct {
    TYPED(plant) plant;
    void *workspace;
    const uint8_t *schedule;
    sparsact_analysis analysis;
    TYPED(sparsact_evaluation) evaluation;
    TYPED(sparsact_steering) journey;
    /* The columns of the reachability matrix, or the gains. */
    size_t columns;
    REAL *gains;
} TYPED(query);

static TYPED(query) *TYPED(read_query)(const mxArray *args, int has_schedule)
{
    TYPED(plant) plant;
    if (has_schedule) required(args, "schedule");
    TYPED(read_open_loop)(args, &plant, !has_schedule);
    TYPED(query) *query = (TYPED(query) *)allocate(&plant.arrays, 1, sizeof *query);
    if (has_schedule) {
        query->schedule = to_schedule(&plant.arrays, optional(args, "schedule"), "schedule", plant.problem.inputs, plant.problem.horizon);
    }
    query->plant = plant;
    query->workspace = current_workspace;
    return query;
}

static REAL *TYPED(new_reals)(TYPED(query) *query, size_t count)
{
    return (REAL *)allocate(&query->plant.arrays, count, sizeof(REAL));
}

/* Answers a small query at once, and starts a large one in the background. */
static mxArray *TYPED(answer)(TYPED(query) *query, int32_t (*run)(void *), mxArray *(*finish)(void *, int32_t))
{
    TYPED(sparsact_problem) *problem = &query->plant.problem;
    const double n = problem->states;
    if (n * n * (n + problem->inputs) * (n + problem->horizon) < BACKGROUND_WORK) return finish(query, checked(run(query)));
    problem->interrupt = (uint32_t *)&background.interrupt;
    return begin_background(query, &query->plant.arrays, run, finish);
}

static int32_t TYPED(run_analyze)(void *context)
{
    TYPED(query) *query = (TYPED(query) *)context;
    const int32_t status = TYPED(settle_sparsity)(&query->plant, query->workspace);
    if (status != SPARSACT_OK) return status;
    return TYPED(sparsact_analyze)(&query->plant.problem, &query->analysis, query->workspace, query->plant.workspace_size);
}

static mxArray *TYPED(finish_analyze)(void *context, int32_t status)
{
    const sparsact_analysis found = ((TYPED(query) *)context)->analysis;
    const REAL bounds[2] = {(REAL)found.horizon_bounds[0], (REAL)found.horizon_bounds[1]};
    mxArray *result = new_result(status);
    put_flag(result, "controllable", found.controllable);
    put_number(result, "controllable_dimension", found.controllable_dimension);
    put_optional(result, "rank_a", found.rank_a >= 0, found.rank_a);
    put_optional(result, "rank_b", found.rank_b >= 0, found.rank_b);
    put_optional(result, "min_sparsity", found.min_sparsity >= 0, found.min_sparsity);
    put_optional(result, "kernel_index", found.kernel_index >= 0, found.kernel_index);
    TYPED(put_matrix)(result, "horizon_bounds", bounds, bounds[0] >= 0, bounds[0] >= 0 ? 2 : 0);
    put_optional(result, "min_horizon", found.min_horizon >= 0, found.min_horizon);
    put_optional(result, "min_sparsity_for_horizon", found.min_sparsity_for_horizon >= 0, found.min_sparsity_for_horizon);
    return result;
}

static mxArray *TYPED(analyze)(const mxArray *args)
{
    TYPED(query) *query = TYPED(read_query)(args, 0);
    query->analysis.size = sizeof query->analysis;
    return TYPED(answer)(query, TYPED(run_analyze), TYPED(finish_analyze));
}

static int32_t TYPED(run_evaluate)(void *context)
{
    TYPED(query) *query = (TYPED(query) *)context;
    return TYPED(sparsact_evaluate)(&query->plant.problem, query->schedule, &query->evaluation, query->workspace, query->plant.workspace_size);
}

static mxArray *TYPED(finish_evaluate)(void *context, int32_t status)
{
    const TYPED(query) *query = (TYPED(query) *)context;
    const TYPED(sparsact_evaluation) found = query->evaluation;
    const size_t p = query->plant.dimension;
    mxArray *result = new_result(status);
    sparsact_words words = new_words(0);
    sparsact_explain_status(status, found.rank, (uint32_t)p, &words);
    put_words(result, "message", &words);
    put_number(result, "rank", found.rank);
    put_flag(result, "admissible", (int)found.admissible);
    TYPED(put_matrix)(result, "costs", found.costs, 1, 4);
    TYPED(put_matrix)(result, "eigenvalues", found.eigenvalues, p, 1);
    TYPED(put_matrix)(result, "gramian", found.gramian, p, p);
    TYPED(put_matrix)(result, "reachability", found.reachability, p, query->columns);
    return result;
}

static mxArray *TYPED(evaluate)(const mxArray *args)
{
    TYPED(query) *query = TYPED(read_query)(args, 1);
    const size_t p = query->plant.dimension, flags = (size_t)query->plant.problem.inputs * query->plant.problem.horizon;
    for (size_t index = 0; index < flags; index++) query->columns += query->schedule[index];
    query->evaluation.size = sizeof query->evaluation;
    query->evaluation.eigenvalues = TYPED(new_reals)(query, p);
    query->evaluation.gramian = TYPED(new_reals)(query, p * p);
    query->evaluation.reachability = TYPED(new_reals)(query, p * query->columns);
    return TYPED(answer)(query, TYPED(run_evaluate), TYPED(finish_evaluate));
}

static int32_t TYPED(run_steer)(void *context)
{
    TYPED(query) *query = (TYPED(query) *)context;
    return TYPED(sparsact_steer)(&query->plant.problem, query->schedule, &query->journey, query->workspace, query->plant.workspace_size);
}

/* Inputs that miss are given all the same, with the message. */
static mxArray *TYPED(finish_steer)(void *context, int32_t status)
{
    const TYPED(query) *query = (TYPED(query) *)context;
    const TYPED(sparsact_problem) *problem = &query->plant.problem;
    const int has_inputs = query->journey.energy >= 0;
    if (!has_inputs) refuse("schedule", "cannot steer this plant: it is %s", sparsact_status_text(status));
    mxArray *result = new_result(status);
    sparsact_words words = new_words(0);
    if (status != SPARSACT_OK) sparsact_explain_miss(&words);
    put_words(result, "message", &words);
    TYPED(put_matrix)(result, "inputs", query->journey.inputs, problem->inputs, problem->horizon);
    TYPED(put_matrix)(result, "states", query->journey.states, problem->states, (size_t)problem->horizon + 1);
    put_number(result, "energy", query->journey.energy);
    put_number(result, "final_error", query->journey.error);
    return result;
}

static mxArray *TYPED(steer)(const mxArray *args)
{
    TYPED(query) *query = TYPED(read_query)(args, 1);
    TYPED(plant) *plant = &query->plant;
    const size_t n = plant->problem.states, m = plant->problem.inputs, h = plant->problem.horizon;
    const numbers from = required(args, "x0"), to = optional(args, "xf");
    if (!is_vector(from, n)) refuse("x0", "must be a vector of %u elements", plant->problem.states);
    if (to.values && !is_vector(to, plant->dimension)) refuse("xf", "must be a vector of %.0f elements", (double)plant->dimension);
    query->journey.size = sizeof query->journey;
    query->journey.energy = -1;
    query->journey.from = TYPED(narrow)(&plant->arrays, from, "x0");
    query->journey.to = to.values ? TYPED(narrow)(&plant->arrays, to, "xf") : TYPED(new_reals)(query, n);
    query->journey.inputs = TYPED(new_reals)(query, m * h);
    query->journey.states = TYPED(new_reals)(query, n * (h + 1));
    return TYPED(answer)(query, TYPED(run_steer), TYPED(finish_steer));
}

static size_t TYPED(gain_rows)(const TYPED(query) *query)
{
    return query->plant.problem.states + query->plant.dimension;
}

static int32_t TYPED(run_gains)(void *context)
{
    TYPED(query) *query = (TYPED(query) *)context;
    const size_t length = TYPED(gain_rows)(query) * query->columns;
    return TYPED(sparsact_prepare_gains)(&query->plant.problem, query->schedule, query->gains, length, query->workspace, query->plant.workspace_size);
}

static mxArray *TYPED(finish_gains)(void *context, int32_t status)
{
    const TYPED(query) *query = (TYPED(query) *)context;
    if (status == SPARSACT_ILL_CONDITIONED) {
        sparsact_words words = new_words(0);
        sparsact_explain_miss(&words);
        words.text[words.length - 1] = 0;
        refuse("schedule", "is ill-conditioned. %s", words.text);
    }
    if (status != SPARSACT_OK) refuse("schedule", "cannot steer this plant: it is %s", sparsact_status_text(status));
    mxArray *result = new_result(status);
    TYPED(put_matrix)(result, "values", query->gains, TYPED(gain_rows)(query), query->columns);
    return result;
}

/* A column for each of the m slots of each step; the channels that are on fill the first ones. */
static mxArray *TYPED(gains)(const mxArray *args)
{
    TYPED(query) *query = TYPED(read_query)(args, 1);
    query->columns = (size_t)query->plant.problem.inputs * query->plant.problem.horizon;
    query->gains = TYPED(new_reals)(query, TYPED(gain_rows)(query) * query->columns);
    return TYPED(answer)(query, TYPED(run_gains), TYPED(finish_gains));
}
