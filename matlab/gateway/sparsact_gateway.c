/* The MEX gateway. It trusts nothing that it is given.
 *
 *   [result, ticket] = sparsact_gateway(CALL, args)          ticket is 0 if the call is over
 *     CALL is 'design', 'network', 'feedback', 'analyze', 'evaluate', 'steer' or 'gains'
 *   result = sparsact_gateway('advance' | 'stop', ticket)    one more slice, or an early end
 *   sparsact_gateway('release', ticket)
 *   result = sparsact_gateway('sizes' | 'periods', args)     what the arguments imply
 *   result = sparsact_gateway('sample', args)                the discrete A and B, or a warning
 *   text = sparsact_gateway('version')
 *
 * args is a struct of real doubles, full but for a network's, and character vectors, named as the options are.
 * A solve runs in slices so that the interpreter can see Ctrl-C between them. Another call, if
 * it is long, runs on a thread. */

#include "arguments.h"
#include "background.h"
#include "sparsact.h"
#include <stdlib.h>

#if defined(__unix__) || defined(__APPLE__)
#include <unistd.h>
#endif

/* About 20 ms on a desktop. */
#define SLICE_WORK 100000000u
/* A call with fewer multiply-adds than this is over before a user could interrupt it. */
#define BACKGROUND_WORK 1e9

/* The one solve that may be paused, with the copies of its arrays. */
static struct {
    double ticket;
    mxArray *(*slice)(int stops);
    void *workspace;
    blocks arrays;
    size_t inputs, horizon, dimension, sparsity;
    uint64_t digest;
} paused;

/* The workspace of the running call. An error leaves it here for the next call to free. */
static void *current_workspace;

/* The ticket that the running call has issued, or 0. */
static double issued_ticket;

/* Makes the running call's memory outlast it, and issues a ticket for that. */
static void keep_call(void **workspace, blocks *kept, const blocks *arrays)
{
    static double last_ticket;
    *workspace = current_workspace;
    current_workspace = NULL;
    *kept = *arrays;
    for (int index = 0; index < arrays->count; index++) mexMakeMemoryPersistent(arrays->memory[index]);
    issued_ticket = ++last_ticket;
}

static void release_paused(void)
{
    free(paused.workspace);
    while (paused.arrays.count > 0) mxFree(paused.arrays.memory[--paused.arrays.count]);
    paused.workspace = NULL;
}

static void release_current(void)
{
    free(current_workspace);
    current_workspace = NULL;
}

static void release_all(void)
{
    release_current();
    release_paused();
    release_background();
}

static void refuse_memory(void)
{
    mexErrMsgIdAndTxt("sparsact:memory", "The problem is too large for memory. Shorten Horizon.");
}

static void allocate_workspace(size_t bytes)
{
    /* malloc may promise memory that the machine does not have. */
    double memory = 1e300;
#ifdef _SC_PHYS_PAGES
    memory = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
#endif
    current_workspace = bytes > 0 && (double)bytes < 0.8 * memory ? malloc(bytes) : NULL;
    if (!current_workspace) refuse_memory();
}

/* Raises the library's own refusals; passes outcomes on. */
static int32_t checked(int32_t status)
{
    if (status >= 0) return status;
    release_current();
    if (status == SPARSACT_ERROR_STATE_WEIGHT) refuse("Q", "must be symmetric and positive semidefinite");
    if (status == SPARSACT_ERROR_INPUT_WEIGHT) refuse("R", "must be symmetric and positive definite");
    if (status == SPARSACT_ERROR_NOISE_WEIGHT) refuse("Noise", "must be symmetric and positive semidefinite");
    if (status == SPARSACT_ERROR_UNSUPPORTED) {
        mexErrMsgIdAndTxt("sparsact:unsupported",
            "This Method or function cannot take one of MaxSwitches, Outputs, Sensors, Start "
            "or a time-varying plant.");
    }
    mexErrMsgIdAndTxt(status == SPARSACT_ERROR_UNAVAILABLE ? "sparsact:schedule" : "sparsact:refused",
        "Refused: %s.", sparsact_status_text(status));
    return status;
}

static void put(mxArray *result, const char *name, mxArray *value)
{
    mxSetFieldByNumber(result, 0, mxAddField(result, name), value);
}

static void put_number(mxArray *result, const char *name, double value)
{
    put(result, name, mxCreateDoubleScalar(value));
}

static void put_flag(mxArray *result, const char *name, int value)
{
    put(result, name, mxCreateLogicalScalar(value != 0));
}

/* What does not exist is []. */
static void put_optional(mxArray *result, const char *name, int exists, double value)
{
    put(result, name, exists ? mxCreateDoubleScalar(value) : mxCreateDoubleMatrix(0, 0, mxREAL));
}

static uint8_t *put_flags(mxArray *result, const char *name, size_t rows, size_t columns)
{
    mxArray *flags = mxCreateLogicalMatrix((mwSize)rows, (mwSize)columns);
    uint8_t *data = (uint8_t *)mxGetLogicals(flags);
    put(result, name, flags);
    return data;
}

static mxArray *new_result(int32_t status)
{
    const char *first = "status";
    mxArray *result = mxCreateStructMatrix(1, 1, 1, &first);
    mxSetFieldByNumber(result, 0, 0, mxCreateString(sparsact_status_text(status)));
    return result;
}

/* Room for any of the library's messages that lists up to so many steps and channels. */
static sparsact_words new_words(size_t listed)
{
    const size_t capacity = 1024 + 12 * listed;
    const sparsact_words words = {sizeof words, SPARSACT_DIALECT_MATLAB, (char *)mxCalloc(capacity, 1), capacity, 0};
    return words;
}

static void put_words(mxArray *result, const char *name, const sparsact_words *words)
{
    put(result, name, mxCreateString(words->text));
    mxFree(words->text);
}

static void put_size(mxArray *result, size_t sparsity, size_t horizon, uint64_t digest)
{
    char digits[17];
    put_number(result, "sparsity", (double)sparsity);
    put_number(result, "horizon", (double)horizon);
    snprintf(digits, sizeof digits, "%08lx%08lx", (unsigned long)(digest >> 32), (unsigned long)(digest & UINT32_MAX));
    put(result, "plant_digest", mxCreateString(digits));
}

static mxArray *background_so_far(void)
{
    mxArray *result = new_result(SPARSACT_RUNNING);
    put_number(result, "cost", background.cost);
    put_number(result, "progress", background.progress);
    return result;
}

/* Runs a query, which lives in `arrays`, on a thread. */
static mxArray *begin_background(void *query, const blocks *arrays, int32_t (*run)(void *), mxArray *(*finish)(void *, int32_t))
{
    release_background();
    background.run = run;
    background.finish = finish;
    background.query = query;
    background.cost = background.progress = mxGetNaN();
    keep_call(&background.workspace, &background.arrays, arrays);
    background.ticket = issued_ticket;
    start_background();
    return background_so_far();
}

/* Adds what every solve reports, and releases one that is over. */
static mxArray *end_slice(mxArray *result, int32_t status)
{
    put_size(result, paused.sparsity, paused.horizon, paused.digest);
    if (status != SPARSACT_RUNNING) release_paused();
    return result;
}

static double *put_pages(mxArray *result, const char *name, size_t rows, size_t columns, size_t pages)
{
    const mwSize sizes[3] = {(mwSize)rows, (mwSize)columns, (mwSize)pages};
    mxArray *array = mxCreateNumericArray(3, sizes, mxDOUBLE_CLASS, mxREAL);
    double *values = (double *)mxGetData(array);
    put(result, name, array);
    return values;
}

/* A plant is sampled in double precision, whatever precision it is then solved in. */
static mxArray *sample(const mxArray *args)
{
    const matrices given = read_matrices(args);
    const size_t n = given.a.rows, m = given.channels;
    const size_t steps = given.a.pages > given.b.pages ? given.a.pages : given.b.pages;
    const sparsact_problem_f64 problem =
        SPARSACT_PROBLEM((uint32_t)n, (uint32_t)m, 1, (uint32_t)steps, given.a.values, given.b.values, given.flags);
    const size_t bytes = sparsact_workspace_size_f64(problem.states, problem.inputs, 1);
    const double sample_time = positive_below(args, "SampleTime", 1e308, 0);
    mxArray *result = new_result(SPARSACT_OK);
    allocate_workspace(bytes);
    if (sample_time > 0) {
        const int holds_inputs = !(given.flags & SPARSACT_SENSORS);
        double *a = put_pages(result, "A", n, n, holds_inputs ? steps : given.a.pages);
        double *b = holds_inputs ? put_pages(result, "B", n, m, steps) : NULL;
        const int32_t status = sparsact_discretise_f64(&problem, sample_time, a, b, current_workspace, bytes);
        if (status == SPARSACT_ERROR_OVERFLOW) refuse("SampleTime", "is too long: the discretised plant overflows");
        checked(status);
    } else {
        uint32_t looks = 0;
        sparsact_words words = new_words(0);
        checked(sparsact_looks_continuous_f64(&problem, &looks, &words, current_workspace, bytes));
        if (looks) put_words(result, "warning", &words);
    }
    return result;
}

#define REAL double
#define TYPED(name) name##_f64
#include "calls.h"
#include "feedback_calls.h"
#include "network_calls.h"
#include "query_calls.h"
#undef REAL
#undef TYPED
#define REAL float
#define TYPED(name) name##_f32
#include "calls.h"
#include "feedback_calls.h"
#include "network_calls.h"
#include "query_calls.h"

enum { DESIGN, NETWORK, FEEDBACK, ANALYZE, EVALUATE, STEER, GAINS, SIZES, PERIODS, SAMPLE, ADVANCE, STOP, RELEASE, VERSION };

static mxArray *resume_background(int command)
{
    if (command == ADVANCE && !background.is_done) return background_so_far();
    end_background();
    const int is_cut_short = command == RELEASE || background.status == SPARSACT_ERROR_INTERRUPTED;
    mxArray *result = is_cut_short ? new_result(SPARSACT_STOPPED) : background.finish(background.query, checked(background.status));
    release_background();
    return result;
}

static mxArray *resume(int command, const mxArray *given)
{
    const double ticket = is_real(given) && mxGetNumberOfElements(given) == 1 ? mxGetScalar(given) : 0;
    if (background.workspace && ticket == background.ticket) return resume_background(command);
    const int is_ours = paused.workspace && ticket == paused.ticket;
    if (command == RELEASE) {
        if (is_ours) release_paused();
        return mxCreateDoubleMatrix(0, 0, mxREAL);
    }
    if (!is_ours) mexErrMsgIdAndTxt("sparsact:ticket", "That solve is over. Only one can run at a time.");
    return paused.slice(command == STOP);
}

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[])
{
    static const char *const commands[] = {
        "design", "network", "feedback", "analyze", "evaluate", "steer", "gains", "sizes", "periods", "sample",
        "advance", "stop", "release", "version", NULL};
    static const char *const precisions[] = {"double", "single", "f64", "f32", NULL};
    static mxArray *(*const calls[2][ADVANCE])(const mxArray *) = {
        {design_f64, network_f64, feedback_f64, analyze_f64, evaluate_f64, steer_f64, gains_f64, sizes_f64, periods_f64, sample},
        {design_f32, network_f32, feedback_f32, analyze_f32, evaluate_f32, steer_f32, gains_f32, sizes_f32, periods_f32, sample}};
    mexAtExit(release_all);
    release_current();
    const int command = choice(nrhs > 0 ? prhs[0] : NULL, "command", commands);
    if (nrhs != (command == VERSION ? 1 : 2) || nlhs > (command <= GAINS ? 2 : 1)) {
        mexErrMsgIdAndTxt("sparsact:usage", "The wrong number of arguments for %s.", commands[command]);
    }
    if (command == VERSION) {
        plhs[0] = mxCreateString(sparsact_version());
    } else if (command >= ADVANCE) {
        plhs[0] = resume(command, prhs[1]);
    } else {
        if (!mxIsStruct(prhs[1]) || mxGetNumberOfElements(prhs[1]) != 1) {
            mexErrMsgIdAndTxt("sparsact:usage", "The arguments must be one struct.");
        }
        issued_ticket = 0;
        plhs[0] = calls[named_choice(prhs[1], "Precision", precisions, 0) % 2][command](prhs[1]);
        release_current();
        if (nlhs > 1) plhs[1] = mxCreateDoubleScalar(issued_ticket);
    }
}
