/* Holds a quadrotor in gusts over one slow bus: at each step two of six noisy sensors are read, and
 * two of four rotors get a new command. A scheduled filter feeds a scheduled regulator. */

#include "quadrotor.h"
#include <sparsact.h>
#include <stdio.h>

enum { SENSORS = 6, SPARSITY = 2, PERIOD = 6, PERIODS = 20 };

static const float gust = 0.01f, sensor_error = 0.005f;
static quadrotor plant;
/* The sensors give the position and the three angles. */
static const float c[SENSORS][STATES] = {{[X] = 1}, {[Y] = 1}, {[Z] = 1}, {[ROLL] = 1}, {[PITCH] = 1}, {[YAW] = 1}};
static const sparsact_problem_f32 actuation =
    SPARSACT_PROBLEM(STATES, ROTORS, SPARSITY, PERIOD, plant.a[0], plant.b[0], SPARSACT_ROW_MAJOR);
static const sparsact_problem_f32 sensing =
    SPARSACT_PROBLEM(STATES, SENSORS, SPARSITY, PERIOD, plant.a[0], c[0], SPARSACT_ROW_MAJOR | SPARSACT_SENSORS);

static uint8_t commands[PERIOD][ROTORS], readings[PERIOD][SENSORS];
static float regulator_gains[SPARSACT_FEEDBACK_GAINS_LENGTH(STATES, ROTORS, PERIOD, SPARSACT_HOLD)];
static float filter_gains[SPARSACT_FEEDBACK_GAINS_LENGTH(STATES, SENSORS, PERIOD, 0)];
static const sparsact_controller_f32 controller = {
    sizeof controller, STATES, ROTORS, PERIOD, SPARSACT_HOLD, 0, commands[0], regulator_gains};
static const sparsact_filter_f32 filter = {sizeof filter, ROTORS, &sensing, plant.b[0], readings[0], filter_gains};

/* Uniform, up to `most` either way. Its variance is a third of the square of that. */
static float noise(float most)
{
    static uint32_t state = 1;
    state = state * 1664525u + 1013904223u;
    return ((float)(state >> 16) / 32768 - 1) * most;
}

static int design(void)
{
    static unsigned char workspace[SPARSACT_FEEDBACK_WORKSPACE_F32(STATES, SENSORS, PERIOD, SPARSACT_HOLD)];
    const float sensor_variance = sensor_error * sensor_error / 3;
    float gust_variance[STATES] = {0};
    for (int state = RATE; state < STATES; state++) gust_variance[state] = gust * gust / 3;
    const sparsact_feedback_f32 holding = {.size = sizeof holding, .flags = SPARSACT_HOLD};
    const sparsact_feedback_f32 noises = {
        .size = sizeof noises, .q = gust_variance, .q_length = STATES, .r = &sensor_variance, .r_length = 1};
    sparsact_feedback_result_f32 result = {.size = sizeof result};

    int status = sparsact_feedback_design_f32(
        &actuation, &holding, NULL, commands[0], regulator_gains, &result, workspace, sizeof workspace);
    if (status != SPARSACT_OK) return status;
    return sparsact_feedback_design_f32(
        &sensing, &noises, NULL, readings[0], filter_gains, &result, workspace, sizeof workspace);
}

int main(void)
{
    const float origin[3] = {0};
    float x[STATES] = {1, -1, 2}, prediction[STATES] = {0}, estimate[STATES], u[ROTORS] = {0}, y[SENSORS];
    quadrotor_at_hover(&plant);
    const int status = design();
    puts(sparsact_status_text(status));
    if (status != SPARSACT_OK) return 1;

    for (int period = 0; period < PERIODS; period++) {
        for (uint32_t step = 0; step < PERIOD; step++) {
            for (int sensor = 0; sensor < SENSORS; sensor++) y[sensor] = x[sensor] + noise(sensor_error);
            sparsact_filter_update_f32(&filter, step, prediction, y, estimate);
            sparsact_control_f32(&controller, step, estimate, u);
            sparsact_filter_predict_f32(&filter, step, estimate, u, prediction);
            quadrotor_step(&plant, x, u);
            for (int state = RATE; state < STATES; state++) x[state] += noise(gust);
        }
        printf("period %d: %.3f m from the origin\n", period, (double)quadrotor_miss(x, origin));
    }
    return quadrotor_miss(x, origin) > 0.1f;
}
