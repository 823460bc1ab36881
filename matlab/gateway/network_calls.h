/* The design for a large sparse network, included after calls.h for each precision. */

typedef struct {
    TYPED(sparsact_network) network;
    TYPED(sparsact_options) options;
    TYPED(sparsact_result) found;
    uint8_t *schedule;
    void *workspace;
    size_t workspace_size;
    uint64_t digest;
} TYPED(network_solve);

/* Returns the number of columns. */
static uint32_t TYPED(read_sparse)(const mxArray *args, const char *name, blocks *owner, const uint32_t **starts, const uint32_t **rows, const REAL **values)
{
    const mxArray *array = mxGetField(args, 0, name);
    if (!array || !mxIsSparse(array) || !mxIsDouble(array) || mxIsComplex(array)) refuse(name, "must be real and sparse");
    const size_t columns = mxGetN(array), count = (size_t)mxGetJc(array)[columns];
    const numbers entries = {(const double *)mxGetData(array), count, 1, 1, count};
    if ((columns | count) >= UINT32_MAX) refuse_memory();
    uint32_t *narrow_starts = (uint32_t *)allocate(owner, columns + 1, sizeof(uint32_t));
    uint32_t *narrow_rows = (uint32_t *)allocate(owner, count, sizeof(uint32_t));
    for (size_t column = 0; column <= columns; column++) narrow_starts[column] = (uint32_t)mxGetJc(array)[column];
    for (size_t entry = 0; entry < count; entry++) narrow_rows[entry] = (uint32_t)mxGetIr(array)[entry];
    *starts = narrow_starts;
    *rows = narrow_rows;
    *values = TYPED(narrow)(owner, entries, name);
    return (uint32_t)columns;
}

static int32_t TYPED(watch_network)(const TYPED(sparsact_result) *so_far, void *unused)
{
    (void)unused;
    background.cost = so_far->cost;
    background.progress = so_far->progress;
    return (int32_t)background.interrupt;
}

static int32_t TYPED(run_network)(void *context)
{
    TYPED(network_solve) *solve = (TYPED(network_solve) *)context;
    TYPED(sparsact_network_digest)(&solve->network, &solve->digest);
    return TYPED(sparsact_network_design)(&solve->network, &solve->options, solve->schedule, &solve->found, solve->workspace, solve->workspace_size);
}

static mxArray *TYPED(finish_network)(void *context, int32_t status)
{
    const TYPED(network_solve) *solve = (TYPED(network_solve) *)context;
    const size_t m = solve->network.inputs, h = solve->network.horizon;
    mxArray *result = new_result(status);
    memcpy(put_flags(result, "schedule", m, h), solve->schedule, m * h);
    sparsact_words words = new_words(0);
    sparsact_explain_status(status, 0, 0, &words);
    put_words(result, "message", &words);
    TYPED(put_outcome)(result, &solve->found);
    put_flags(result, "bottleneck_steps", 1, h);
    put_flags(result, "bottleneck_actuators", 1, m);
    put_number(result, "dimension", solve->network.states);
    put_size(result, solve->network.sparsity, h, solve->digest);
    return result;
}

/* The status is ill-conditioned if the plant is one for the general solver. */
static mxArray *TYPED(network)(const mxArray *args)
{
    TYPED(plant) owner;
    uint32_t is_suitable = 0;
    memset(&owner, 0, sizeof owner);
    TYPED(network_solve) *solve = (TYPED(network_solve) *)allocate(&owner.arrays, 1, sizeof *solve);
    TYPED(sparsact_network) *network = &solve->network;
    network->size = sizeof *network;
    network->states = TYPED(read_sparse)(args, "A", &owner.arrays, &network->a_starts, &network->a_rows, &network->a_values);
    network->inputs = TYPED(read_sparse)(args, "B", &owner.arrays, &network->b_starts, &network->b_rows, &network->b_values);
    network->sparsity = (uint32_t)whole(args, "s", 1, network->inputs, 1);
    network->horizon = (uint32_t)whole(args, "Horizon", 1, UINT32_MAX, network->states);
    checked(TYPED(sparsact_network_is_suitable)(network, &is_suitable));
    if (!is_suitable) return new_result(SPARSACT_ILL_CONDITIONED);

    solve->options = TYPED(read_options)(args, &owner);
    solve->options.progress = TYPED(watch_network);
    solve->found.size = sizeof solve->found;
    solve->workspace_size =
        TYPED(sparsact_network_workspace_size)(network->states, network->inputs, network->horizon, network->a_starts[network->states]);
    allocate_workspace(solve->workspace_size);
    solve->workspace = current_workspace;
    solve->schedule = (uint8_t *)allocate(&owner.arrays, network->horizon, network->inputs);
    return begin_background(solve, &owner.arrays, TYPED(run_network), TYPED(finish_network));
}
