% From a model to a closed loop: four masses on springs, each with a motor and a position sensor,
% on a bus that carries few packets a step. In Octave, first run: pkg load control

stiffness = 4 * toeplitz([2 -1 0 0]);
sys = ss([zeros(4), eye(4); -stiffness, -0.05 * eye(4)], [zeros(4); eye(4)], eye(4, 8), 0);
plant = c2d(sys, 0.2);

% What would a faster bus buy in steering energy?
figure();
sparsact.plot(sparsact.sweep(plant, 1:4, 'Horizon', 16));

% Two packets a step, to motors that hold their last command, a step late and with 5% loss.
r = sparsact.lqg(plant, eye(8), 0.1, 2, 'Horizon', 6, 'Idle', 'hold', 'Loss', 0.05);
fprintf('it costs %.4g; taking turns costs %.4g\n', r.cost, r.round_robin_cost);
fprintf('it bears a loss of %.0f%%\n', 100 * r.margins.loss);
figure();
sparsact.plot(r);

% Fly it, with a knock on the third mass, and every 19th packet lost.
steps = 120;
knocks = zeros(8, steps);
knocks(7, 40) = 0.8;
lost = mod(reshape(1:8 * steps, 8, steps), 19) == 0;
[x, u] = sparsact.simulate(r, [1; -1; 0.5; 0; zeros(4, 1)], steps, knocks, 'Lost', lost);
fprintf('the error ends at %.1e\n', norm(x(:, end)));
figure();
sparsact.plot(u, x);
