/* A 0.5 kg quadrotor at hover, sampled every 0.1 s: the plant of examples/quadrotor.json.
 *
 * States: position x y z, angles roll pitch yaw, then the rates of all six.
 * Inputs: the change of thrust of each rotor, in newtons. Sensors: the first six states. */

#ifndef QUADROTOR_H
#define QUADROTOR_H

enum { X, Y, Z, ROLL, PITCH, YAW, RATE, STATES = 12, ROTORS = 4, SENSORS = 6, CHANNELS = ROTORS + SENSORS };

typedef struct {
    float a[STATES][STATES];
    float b[STATES][ROTORS];
    float c[SENSORS][STATES];
} quadrotor;

/* Small angles make the plant four chains of integrators, so the zero-order hold is a
 * polynomial in the sample time. */
static inline void quadrotor_at_hover(quadrotor *plant)
{
    const float t = 0.1f, gravity = 9.81f, mass = 0.5f, lever = 0.12f, drag = 0.016f;
    const float inertia = 3.2e-3f, yaw_inertia = 5.5e-3f;
    const float t2 = t * t / 2, t3 = t2 * t / 3, t4 = t3 * t / 4;
    static const float signs[3][ROTORS] = {{-1, -1, 1, 1}, {-1, 1, 1, -1}, {-1, 1, -1, 1}};
    int i, j;
    for (i = 0; i < STATES; i++) {
        for (j = 0; j < STATES; j++) plant->a[i][j] = i == j ? 1 : j == i + RATE ? t : 0;
    }
    for (i = 0; i < SENSORS; i++) plant->c[i][i] = 1;
    for (j = 0; j < ROTORS; j++) {
        const float torques[3] = {lever / inertia, lever / inertia, drag / yaw_inertia};
        for (i = Z; i <= YAW; i++) {
            const float acceleration = i == Z ? 1 / mass : signs[i - ROLL][j] * torques[i - ROLL];
            plant->b[i][j] = acceleration * t2;
            plant->b[RATE + i][j] = acceleration * t;
        }
    }
    /* Pitch tilts the thrust towards +x, and roll towards -y. */
    for (i = X; i <= Y; i++) {
        const int tilt = i == X ? PITCH : ROLL;
        const float pull = i == X ? gravity : -gravity;
        plant->a[i][tilt] = plant->a[RATE + i][RATE + tilt] = pull * t2;
        plant->a[i][RATE + tilt] = pull * t3;
        plant->a[RATE + i][tilt] = pull * t;
        for (j = 0; j < ROTORS; j++) {
            plant->b[i][j] = pull * t4 * plant->b[RATE + tilt][j] / t;
            plant->b[RATE + i][j] = pull * t3 * plant->b[RATE + tilt][j] / t;
        }
    }
}

/* One step of the plant. */
static inline void quadrotor_step(const quadrotor *plant, float x[STATES], const float u[ROTORS])
{
    float next[STATES];
    int i, j;
    for (i = 0; i < STATES; i++) {
        next[i] = 0;
        for (j = 0; j < STATES; j++) next[i] += plant->a[i][j] * x[j];
        for (j = 0; j < ROTORS; j++) next[i] += plant->b[i][j] * u[j];
    }
    for (i = 0; i < STATES; i++) x[i] = next[i];
}

/* The largest error of position, in metres. */
static inline float quadrotor_miss(const float x[STATES], const float target[3])
{
    float most = 0;
    int i;
    for (i = X; i <= Z; i++) {
        const float miss = x[i] > target[i] ? x[i] - target[i] : target[i] - x[i];
        most = miss <= most ? most : miss;
    }
    return most;
}

#endif
