function check_lqg()
    warning('off', 'sparsact:margin');
    [A, B] = small_plant();
    [C, Q, W] = deal([1 0 0; 0 1 1], [2 1 0; 1 2 0; 0 0 1], [1 0.2; 0.2 3]);

    % With every channel on and no delay, the gains are the textbook's.
    r = sparsact.lqg(A, B, C, Q, 1, 4, 'Delay', 0, 'SensorNoise', W);
    [K, P] = dlqr(A, B, Q, eye(2));
    assert({r.gains, r.filter_gains}, {K, dlqe(A, eye(3), C, eye(3), W)}, 1e-10);
    assert([r.cost_parts.control, r.cost_parts.delay], [trace(P), 0], 1e-9);

    % The cost is the sum of the squared responses to a unit of each noise at each step.
    sys = ss(A, B, C, [0.1 0; 0 0.2], 1, 'OutputName', {'level', 'flow'});
    r = sparsact.lqg(sys, Q, 1, 2, 'Horizon', 3, 'Delay', 2, 'Idle', 'hold', 'Track', 'flow');
    assert({r.track, r.channel_names}, {2, {'u0', 'u1', 'level', 'flow'}});
    [total, steps] = deal(0, ceil(log(1e-6) / log(r.decay)));
    for knock = 1:5 * r.horizon
        noises = zeros(5, steps);
        noises(knock) = 1;
        [x, u] = sparsact.simulate(r, zeros(3, 1), steps, noises(1:3, :), 'V', noises(4:5, :));
        total = total + sum(sum(x .* (Q * x))) + sum(u(:).^2);
    end
    assert(total / r.horizon, r.cost, -1e-8);

    % A setpoint is met under a load, though every seventh packet is lost.
    lost = repmat(mod(1:2 * steps, 7) == 0, 4, 1);
    [~, u, y] = sparsact.simulate(r, zeros(3, 1), 2 * steps, ones(3, 2 * steps), ...
                                  'Lost', lost, 'Setpoint', 5);
    assert(y(2, end), 5, 1e-6);
    assert(u(:, 7), u(:, 6));
    assert(numel(sparsact.plot(r)), 2);

    file = [tempname() '.json'];
    sparsact.save_schedule(file, r);
    stored = sparsact.load_schedule(file);
    delete(file);
    assert({stored.gains, stored.filter_gains}, {r.gains, r.filter_gains}, 1e-12);
    assert(stored.margins.loss, r.margins.loss, 1e-12);

    % A result of the release before has no word of the bus.
    plain = sparsact.lqr(A, B, Q, 1, 1);
    old = rmfield(plain, {'delay', 'loss', 'margins', 'track', 'target', 'load_rate'});
    assert(sparsact.simulate(old, [1; 2; 3], 9), sparsact.simulate(plain, [1; 2; 3], 9));

    lqg = @(varargin) @() sparsact.lqg(A, B, C, Q, 1, 2, varargin{:});
    for option = {'Loss', 1; 'Delay', 0.5; 'SensorNoise', [1 0]; 'SensorSparsity', 3; 'Track', 3}.'
        expect_error(option{1}, lqg(option{:}));
    end
    expect_error('Track', lqg('Track', 1), 'hold');
    expect_error('usage', @() sparsact.lqg(A, B), 'A, B and C');
    expect_error('Setpoint', @() sparsact.simulate(r, zeros(3, 1), 5, [], 'Setpoint', [1 2]));
    r.filter_gains = r.filter_gains(:, :, 1);
    expect_error('schedule', @() sparsact.simulate(r, zeros(3, 1), 5));
end
