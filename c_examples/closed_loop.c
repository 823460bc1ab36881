/* Holds a quadrotor at a setpoint, in gusts and with a payload that its model lacks. Four rotors and six
 * noisy sensors share three slots of one bus, which is a step late and loses one packet in twenty. */

#include "quadrotor.h"
#include <sparsact.h>
#include <stdio.h>

enum { SPARSITY = 3, PERIOD = 10, DELAY = 1, TRACKED = 3, PERIODS = 100, PERIODS_A_LINE = 20 };

static const float gust = 0.01f, sensor_error = 0.005f, loss = 0.05f;
/* What the payload takes off the rate of climb at each step. */
static const float sinking = 0.05f;
static const uint32_t position[TRACKED] = {X, Y, Z};
static quadrotor plant;
static float gust_variance[STATES], sensor_variance;
static const sparsact_lqg_f32 lqg = {
    .size = sizeof lqg, .states = STATES, .actuators = ROTORS, .sensors = SENSORS,
    .a = plant.a[0], .b = plant.b[0], .c = plant.c[0], .flags = SPARSACT_ROW_MAJOR,
    .noise = gust_variance, .noise_length = STATES, .sensor_noise = &sensor_variance, .sensor_noise_length = 1,
    .sparsity = SPARSITY, .horizon = PERIOD, .idle = SPARSACT_HOLD, .delay = DELAY,
    .loss = &loss, .loss_length = 1, .track = position, .track_length = TRACKED};

static uint8_t schedule[PERIOD][CHANNELS];
static float gains[SPARSACT_LQG_GAINS_LENGTH(STATES, ROTORS, SENSORS, PERIOD, SPARSACT_HOLD, TRACKED)];
static const sparsact_lqg_controller_f32 controller = {sizeof controller, 0, &lqg, schedule[0], gains};

/* Uniform, up to `most` either way. Its variance is a third of the square of that. */
static float noise(float most)
{
    static uint32_t state = 1;
    state = state * 1664525u + 1013904223u;
    return ((float)(state >> 16) / 32768 - 1) * most;
}

static int design(void)
{
    static unsigned char workspace[SPARSACT_LQG_WORKSPACE_F32(STATES, ROTORS, SENSORS, PERIOD, SPARSACT_HOLD, TRACKED)];
    sparsact_feedback_result_f32 result = {.size = sizeof result};
    sparsact_options_f32 options;
    sparsact_default_options_f32(&options, sizeof options);
    options.effort = SPARSACT_EFFORT_FAST;
    for (int state = RATE; state < STATES; state++) gust_variance[state] = gust * gust / 3;
    sensor_variance = sensor_error * sensor_error / 3;
    return sparsact_lqg_design_f32(&lqg, &options, schedule[0], gains, &result, workspace, sizeof workspace);
}

/* The bus and the plant, for one step: sends the commands, takes the readings, and says what arrived. */
static void fly(const uint8_t on[CHANNELS], const float commands[ROTORS], float x[STATES],
    float readings[SENSORS], uint8_t arrived[CHANNELS])
{
    static float thrust[ROTORS];
    for (int channel = 0; channel < CHANNELS; channel++) arrived[channel] = noise(0.5f) + 0.5f >= loss;
    for (int rotor = 0; rotor < ROTORS; rotor++) {
        if (on[rotor] && arrived[rotor]) thrust[rotor] = commands[rotor];
    }
    for (int sensor = 0; sensor < SENSORS; sensor++) readings[sensor] = x[sensor] + noise(sensor_error);
    quadrotor_step(&plant, x, thrust);
    for (int state = RATE; state < STATES; state++) x[state] += noise(gust);
    x[RATE + Z] -= sinking;
}

int main(void)
{
    static float state[SPARSACT_LQG_STATE_LENGTH(STATES, ROTORS, SENSORS, DELAY)];
    const float setpoint[TRACKED] = {1, -1, 2};
    float x[STATES] = {0}, readings[SENSORS] = {0}, commands[ROTORS] = {0};
    uint8_t arrived[CHANNELS] = {0};
    quadrotor_at_hover(&plant);
    const int status = design();
    puts(sparsact_status_text(status));
    if (status != SPARSACT_OK) return 1;

    for (int period = 1; period <= PERIODS; period++) {
        for (int step = 0; step < PERIOD; step++) {
            sparsact_lqg_step_f32(&controller, state, readings, arrived, setpoint, commands);
            fly(schedule[step], commands, x, readings, arrived);
        }
        if (period % PERIODS_A_LINE == 0) {
            printf("period %d: %.3f m from the setpoint\n", period, (double)quadrotor_miss(x, setpoint));
        }
    }
    return quadrotor_miss(x, setpoint) > 0.1f;
}
