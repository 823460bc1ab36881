% From a model to a closed loop: four masses on springs, each with a motor, on a bus that carries
% few commands a step. In Octave, first run: pkg load control

stiffness = 4 * toeplitz([2 -1 0 0]);
sys = ss([zeros(4), eye(4); -stiffness, -0.05 * eye(4)], [zeros(4); eye(4)], eye(8), 0);
plant = c2d(sys, 0.2);

% What would a faster bus buy in steering energy?
figure();
sparsact.plot(sparsact.sweep(plant, 1:4, 'Horizon', 16));

% One command a step, to motors that hold their last one. The best period is chosen too.
r = sparsact.lqr(plant, eye(8), 0.1, 1, 'Idle', 'hold');
fprintf('period %d costs %.4g; taking turns costs %.4g\n', r.horizon, r.cost, r.round_robin_cost);
figure();
sparsact.plot(r);

% Fly it, with a knock on the third mass.
steps = 120;
knocks = zeros(8, steps);
knocks(7, 40) = 0.8;
[x, u] = sparsact.simulate(r, [1; -1; 0.5; 0; zeros(4, 1)], steps, knocks);
fprintf('the error ends at %.1e\n', norm(x(:, end)));
figure();
sparsact.plot(u, x);
