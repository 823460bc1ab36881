% sparsact: sparse actuator scheduling. Steps and channels count from 1.
%
%   design        - Choose which actuators to drive at each step.
%   lqg           - One schedule of actuators and sensors, with both kinds of gains.
%   lqr           - A repeating schedule together with its state-feedback gains.
%   kalman        - A repeating sensor schedule together with its filter's gains.
%   simulate      - Run a controller or a filter.
%   analyze       - What a plant allows, before any schedule is designed.
%   evaluate      - The rank and costs of any schedule.
%   steer         - The least-energy inputs from one state to another.
%   gains         - The steering law of a schedule, for any start and target.
%   sweep         - Cost against sparsity or horizon.
%   plot          - Draw a schedule, a trajectory or a sweep.
%   save_schedule - Write a schedule file that the sparsact command reads.
%   save_header   - Write a schedule or a controller as a C header.
%   load_schedule - Read a schedule file.
%   version       - The version of the library.
