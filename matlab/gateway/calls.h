/* The plant and the open-loop design, included once for each precision with REAL and TYPED defined. */

typedef struct {
    TYPED(sparsact_problem) problem;
    blocks arrays;
    /* The number of outputs, or else of states. */
    size_t dimension;
    size_t workspace_size;
    int has_sparsity, has_horizon;
} TYPED(plant);

static REAL *TYPED(narrow)(blocks *owner, numbers read, const char *name)
{
    REAL *values = (REAL *)allocate(owner, read.count, sizeof(REAL));
    for (size_t index = 0; index < read.count; index++) {
        values[index] = (REAL)read.values[index];
        if (!mxIsFinite(values[index])) refuse(name, "is too large for single precision");
    }
    return values;
}

static void TYPED(put_matrix)(mxArray *result, const char *name, const REAL *values, size_t rows, size_t columns)
{
    mxArray *matrix = mxCreateDoubleMatrix((mwSize)rows, (mwSize)columns, mxREAL);
    double *wide = (double *)mxGetData(matrix);
    for (size_t index = 0; index < rows * columns; index++) wide[index] = values[index];
    put(result, name, matrix);
}

static void TYPED(read_constraints)(const mxArray *args, TYPED(plant) *plant)
{
    TYPED(sparsact_problem) *problem = &plant->problem;
    const size_t n = problem->states, m = problem->inputs, h = problem->horizon;
    const numbers s = optional(args, "s"), available = optional(args, "Available");
    const numbers weights = optional(args, "Weights"), outputs = optional(args, "Outputs");
    require_whole(s, "s", s.count == 1, (double)m);
    plant->has_sparsity = s.count > 0;
    problem->sparsity = (uint32_t)(s.count == 1 ? s.values[0] : (double)m);
    if (s.count > 1) {
        if (!is_vector(s, h)) refuse("s", "must be a scalar, or one budget for each of the %u steps", problem->horizon);
        uint32_t *budgets = (uint32_t *)allocate(&plant->arrays, h, sizeof *budgets);
        for (size_t step = 0; step < h; step++) budgets[step] = (uint32_t)s.values[step];
        problem->budgets = budgets;
    }
    if (is_vector(available, m)) {
        problem->available = to_flags(&plant->arrays, available, "Available");
    } else if (available.values) {
        problem->available = to_schedule(&plant->arrays, available, "Available", m, h);
        problem->flags |= SPARSACT_AVAILABLE_VARIES;
    }
    if (weights.values) {
        if (!is_vector(weights, m)) refuse("Weights", "must have one element for each of the %u channels", problem->inputs);
        problem->weights = TYPED(narrow)(&plant->arrays, weights, "Weights");
        for (uint32_t channel = 0; channel < m; channel++) {
            if (!(problem->weights[channel] > 0)) refuse("Weights", "must be positive, but element %u is not", channel + 1);
        }
    }
    if (outputs.values) {
        if (outputs.columns != n || outputs.rows > n || outputs.pages != 1) {
            refuse("Outputs", "must have %u columns, and no more rows than that", problem->states);
        }
        problem->outputs = TYPED(narrow)(&plant->arrays, outputs, "Outputs");
        plant->dimension = problem->output_count = (uint32_t)outputs.rows;
    }
    problem->flags |= optional(args, "MaxSwitches").values ? SPARSACT_LIMIT_SWITCHES : 0;
    problem->max_switches = (uint32_t)whole(args, "MaxSwitches", 0, 1e9, 0);
}

static void TYPED(read_plant)(const mxArray *args, TYPED(plant) *plant)
{
    const matrices given = read_matrices(args);
    const numbers a = given.a, b = given.b, s = optional(args, "s"), available = optional(args, "Available");
    const size_t n = a.rows, m = given.channels;

    /* The first argument that is given step by step sets the horizon, unless Horizon does. */
    const size_t lengths[] = {optional(args, "schedule").columns, a.pages > 1 ? a.pages : 0,
        b.pages > 1 ? b.pages : 0, s.count > 1 ? s.count : 0,
        is_vector(available, m) ? 0 : available.columns, optional(args, "Start").columns,
        optional(args, "Schedule").columns, n};
    size_t first = 0;
    while (lengths[first] == 0) first++;
    const size_t h = (size_t)whole(args, "Horizon", 1, 1e15, lengths[first]);
    if (a.pages > 1 && a.pages != h) refuse("A", "must have one page, or one for each of the %.0f steps", (double)h);
    if (b.pages > 1 && b.pages != h) refuse(given.b_name, "must have one page, or one for each of the %.0f steps", (double)h);

    memset(plant, 0, sizeof *plant);
    TYPED(sparsact_problem) *problem = &plant->problem;
    problem->size = sizeof *problem;
    problem->states = (uint32_t)n;
    problem->inputs = (uint32_t)m;
    problem->horizon = (uint32_t)h;
    if ((n | m | h) > UINT32_MAX) refuse_memory();
    plant->has_horizon = first + 1 < sizeof lengths / sizeof *lengths;
    problem->flags = given.flags;
    problem->a = TYPED(narrow)(&plant->arrays, a, "A");
    problem->b = TYPED(narrow)(&plant->arrays, b, given.b_name);
    plant->dimension = n;
    TYPED(read_constraints)(args, plant);
}

/* Also allocates the workspace: for the horizon, or for one step, which is all that analysis needs. */
static void TYPED(read_open_loop)(const mxArray *args, TYPED(plant) *plant, int for_analysis)
{
    const TYPED(sparsact_problem) *problem = &plant->problem;
    TYPED(read_plant)(args, plant);
    plant->workspace_size = TYPED(sparsact_workspace_size)(problem->states, problem->inputs, for_analysis ? 1 : problem->horizon);
    allocate_workspace(plant->workspace_size);
}

/* With no sparsity given, takes the least that will do. */
static int32_t TYPED(settle_sparsity)(TYPED(plant) *plant, void *workspace)
{
    uint32_t least = plant->problem.sparsity;
    const int32_t status =
        plant->has_sparsity ? SPARSACT_OK : TYPED(sparsact_least_sparsity)(&plant->problem, &least, workspace, plant->workspace_size);
    plant->problem.sparsity = least;
    return status;
}

static TYPED(sparsact_options) TYPED(read_options)(const mxArray *args, TYPED(plant) *plant)
{
    static const char *const costs[] = {"tr-inv", "lambda-min", "logdet", "tr", NULL};
    static const char *const methods[] = {"auto", "naive-greedy", "s-greedy", "mcmc", "exact", NULL};
    static const char *const efforts[] = {"fast", "balanced", "thorough", NULL};
    static const char *const starts[] = {"s-greedy", "naive-greedy", "random", NULL};
    const double exact = 9007199254740992.0, large = sizeof(REAL) == 4 ? 1e38 : 1e308;
    TYPED(sparsact_options) options;
    TYPED(sparsact_default_options)(&options, sizeof options);
    options.cost = named_choice(args, "Cost", costs, options.cost);
    options.method = named_choice(args, "Method", methods, options.method);
    options.effort = named_choice(args, "Effort", efforts, options.effort);
    options.mcmc_start = named_choice(args, "McmcStart", starts, options.mcmc_start);
    options.bound = flag(args, "Bound", options.bound);
    options.repair = flag(args, "Repair", options.repair);
    options.rank_check = flag(args, "RankCheck", options.rank_check);
    options.seed = whole(args, "Seed", 0, exact, options.seed);
    options.work = whole(args, "Work", 1, exact, options.work);
    options.node_limit = whole(args, "NodeLimit", 0, exact, options.node_limit);
    options.iterations = (uint32_t)whole(args, "Iterations", 0, UINT32_MAX, options.iterations);
    options.slack = (REAL)positive_below(args, "Slack", large, options.slack);
    options.initial_temperature = (REAL)positive_below(args, "InitialTemperature", large, options.initial_temperature);
    options.final_temperature = (REAL)positive_below(args, "FinalTemperature", large, options.final_temperature);
    options.cooling = (REAL)positive_below(args, "Cooling", 1, options.cooling);
    options.start = to_schedule(&plant->arrays, optional(args, "Start"), "Start", plant->problem.inputs, plant->problem.horizon);
    return options;
}

static void TYPED(put_outcome)(mxArray *result, const TYPED(sparsact_result) *best)
{
    put_number(result, "cost", best->cost);
    put_number(result, "cost_error", best->cost_error);
    put_number(result, "lower_bound", best->lower_bound);
    put_flag(result, "optimal", (int)best->optimal);
    put_number(result, "rank", best->rank);
    put_flag(result, "repaired", (int)best->repaired);
    put_flag(result, "finished", (int)best->finished);
    put_number(result, "progress", best->progress);
    put(result, "reason", mxCreateString(sparsact_reason_text(best->reason)));
    put_optional(result, "min_sparsity", best->min_sparsity > 0, best->min_sparsity);
    put_optional(result, "min_horizon", best->min_horizon > 0, best->min_horizon);
}

/* Runs one slice of the paused solve, or stops it, and releases it once it is over. */
static mxArray *TYPED(slice)(int stops)
{
    void *workspace = paused.workspace;
    const int32_t status = checked(stops ? TYPED(sparsact_stop)(workspace) : TYPED(sparsact_advance)(workspace, SLICE_WORK));
    TYPED(sparsact_result) best;
    mxArray *result = new_result(status);
    best.size = sizeof best;
    TYPED(sparsact_best)(workspace, put_flags(result, "schedule", paused.inputs, paused.horizon), &best);
    sparsact_words words = new_words(paused.horizon + paused.inputs);
    if (status != SPARSACT_RUNNING) TYPED(sparsact_explain)(workspace, &words);
    put_words(result, "message", &words);
    TYPED(put_outcome)(result, &best);
    uint8_t *steps = put_flags(result, "bottleneck_steps", 1, paused.horizon);
    TYPED(sparsact_bottleneck)(workspace, steps, put_flags(result, "bottleneck_actuators", 1, paused.inputs));
    put_number(result, "dimension", (double)paused.dimension);
    return end_slice(result, status);
}

/* Keeps the solve that has just begun, and runs its first slice. */
static mxArray *TYPED(pause)(const TYPED(plant) *plant, mxArray *(*slice)(int stops))
{
    release_paused();
    keep_call(&paused.workspace, &paused.arrays, &plant->arrays);
    paused.ticket = issued_ticket;
    paused.slice = slice;
    paused.inputs = plant->problem.inputs;
    paused.horizon = plant->problem.horizon;
    paused.dimension = plant->dimension;
    paused.sparsity = plant->problem.sparsity;
    TYPED(sparsact_digest)(&plant->problem, &paused.digest);
    return slice(0);
}

static mxArray *TYPED(design)(const mxArray *args)
{
    TYPED(plant) plant;
    TYPED(read_open_loop)(args, &plant, 0);
    const TYPED(sparsact_options) options = TYPED(read_options)(args, &plant);
    checked(TYPED(settle_sparsity)(&plant, current_workspace));
    checked(TYPED(sparsact_begin)(&plant.problem, &options, current_workspace, plant.workspace_size));
    return TYPED(pause)(&plant, TYPED(slice));
}

/* The sizes that the arguments imply, once they are checked. */
static mxArray *TYPED(sizes)(const mxArray *args)
{
    TYPED(plant) plant;
    TYPED(read_plant)(args, &plant);
    mxArray *result = new_result(SPARSACT_OK);
    put_number(result, "horizon", plant.problem.horizon);
    put_number(result, "dimension", (double)plant.dimension);
    return result;
}
