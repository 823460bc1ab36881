function check_feedback()
    [A, B] = small_plant();
    [Q, R] = deal([2 1 0; 1 2 0; 0 0 1], [1 0.2; 0.2 3]);

    % With every channel on, the gains are the textbook's.
    r = sparsact.lqr(A, B, Q, R, 2);
    [K, P] = dlqr(A, B, Q, R);
    assert(r.gains, K, 1e-10);
    assert([r.cost, r.decay], [trace(P), max(abs(eig(A - B * K)))], 1e-9);
    f = sparsact.kalman(ss(A, B, B.', 0, 1), Q, R, 2, 'Horizon', 2);
    [M, P] = dlqe(A, eye(3), B.', Q, R);
    assert(f.gains, cat(3, M, M), 1e-10);
    assert(f.cost, trace(P), 1e-9);

    % The cost is the sum of the squared responses to a unit of noise in each state at each step.
    r = sparsact.lqr(ss(A, B, eye(3), 0, 1), Q, R, 1, 'Idle', 'Hold', 'Horizon', 2:4);
    assert([r.periods.horizon], 2:4);
    assert(r.cost, min([r.periods.cost]), -1e-6);
    total = 0;
    for knock = 1:3 * r.horizon
        noise = zeros(3, 200);
        noise(knock) = 1;
        [x, u] = sparsact.simulate(r, zeros(3, 1), 200, noise);
        total = total + trace(x.' * Q * x) + trace(u.' * R * u);
    end
    assert(total / r.horizon, r.cost, -1e-8);
    given = sparsact.lqr(A, B, Q, R, 'Idle', 'hold', 'Schedule', r);
    assert(given.gains, r.gains, 1e-9);

    % A filter finds the state from the sensors that are on.
    f = sparsact.kalman(A, B.', [], [], []);
    [x, u] = sparsact.simulate(r, [1; 2; 3], 80);
    y = B.' * x(:, 1:80);
    y(~f.schedule(:, mod(0:79, f.horizon) + 1)) = NaN;
    estimates = sparsact.simulate(f, zeros(3, 1), y, B * u);
    assert(f.sparsity == 1 && norm(estimates(:, end) - x(:, 80)) < 1e-9);
    assert(numel(sparsact.plot(r)) == 2 && numel(sparsact.plot(f)) == 2);

    limited = sparsact.lqr(1.1 * eye(3), eye(3), 1, 1, 1, 'Horizon', 4, 'Groups', {[1 3]}, ...
                           'MaxUses', [4 1 4]);
    assert(sum(limited.schedule, 2), [3; 1; 3]);
    warning('off', 'sparsact:infeasible');
    hopeless = sparsact.lqr(diag([0.5 2]), [1; 0], 1, 1);
    assert({hopeless.status, hopeless.reason}, {'infeasible', 'unreachable-mode'});
    assert(hopeless.warnings, {hopeless.message});

    lqr = @(varargin) @() sparsact.lqr(A, B, varargin{:});
    expect_error('Q', lqr(eye(2), R, 1));
    expect_error('Q', lqr(-Q, R, 1), 'semidefinite');
    expect_error('R', lqr(Q, [1 0], 1), 'definite');
    for option = {'Noise', triu(Q); 'Idle', 'off'; 'MaxUses', [1 1 1]; 'Groups', {1, [1 2]}}.'
        expect_error(option{1}, lqr(Q, R, 1, option{:}));
    end
    expect_error('option', lqr(Q, R, 1, 'Outputs', eye(3)), 'Outputs');
    expect_error('x0', @() sparsact.simulate(r, 1, 5));
end
