% From a model to a closed loop: four masses on springs, each with a motor, on a bus that carries
% few commands a step. In Octave, first run: pkg load control

stiffness = 4 * toeplitz([2 -1 0 0]);
sys = ss([zeros(4), eye(4); -stiffness, -0.05 * eye(4)], [zeros(4); eye(4)], eye(8), 0);
plant = c2d(sys, 0.2);
horizon = 16;

% How much bus is needed to come within a factor of 2.5 of driving every motor?
trade_off = sparsact.sweep(plant, 1:4, 'Horizon', horizon);
s = find(trade_off.cost <= 2.5 * trade_off.cost(end), 1);
r = trade_off.results(s);
figure();
sparsact.plot(trade_off);
figure();
sparsact.plot(r);

% Repeat the schedule. Each period starts from the measured state, which rejects the knocks.
K = sparsact.gains(plant, r.schedule);
[A, B] = ssdata(plant);
steps = 3 * horizon;
x = [[1; -1; 0.5; 0; zeros(4, 1)], zeros(8, steps)];
u = zeros(4, steps);
for k = 1:steps
    phase = mod(k - 1, horizon) + 1;
    u(:, k) = K(:, :, phase) * x(:, k - phase + 1);
    knock = (k == horizon + 4) * [zeros(6, 1); 0.8; 0];
    x(:, k + 1) = A * x(:, k) + B * u(:, k) + knock;
end
fprintf('%d commands a step leave an error of %.1e\n', s, norm(x(:, end)));
figure();
sparsact.plot(u, x);
