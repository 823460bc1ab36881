% The network experiment of Ballotta, Joseph and Thete (arXiv:2407.12125): 50 nodes in the unit
% square, joined within a radius of 0.1, each with its own actuator.

n = 50;
% Park and Miller's generator gives the same graph in MATLAB and in Octave.
positions = zeros(n, 2);
state = 2024;
for index = 1:numel(positions)
    state = mod(16807 * state, 2147483647);
    positions(index) = state / 2147483647;
end
distances = hypot(positions(:, 1) - positions(:, 1).', positions(:, 2) - positions(:, 2).');
A = (distances < 0.1 & ~eye(n)) / n;

info = sparsact.analyze(A, speye(n));
sparsities = info.min_sparsity + (0:2:8);
methods = {'s-greedy', 'mcmc', 'auto'};
costs = {'tr-inv', 'logdet'};
for panel = 1:2
    values = zeros(numel(methods), numel(sparsities));
    for row = 1:numel(methods)
        t = sparsact.sweep(A, speye(n), sparsities, 'Method', methods{row}, ...
                           'Cost', costs{panel}, 'Bound', false);
        values(row, :) = t.cost;
    end
    ax = subplot(2, 1, panel);
    plot(ax, sparsities, values, '-o');
    if panel == 1
        set(ax, 'YScale', 'log');
        legend(ax, methods);
    end
    ylabel(ax, costs{panel});
end
xlabel(ax, 'sparsity');
