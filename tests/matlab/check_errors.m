function check_errors()
    [A, B] = small_plant();
    design = @(varargin) @() sparsact.design(varargin{:});
    for bad = {A * 1i, [], A(1:2, :), [A(:, 1:2), [NaN; 0; 0]], 'abc', {A}, ones(3, 3, 2, 2)}
        expect_error('A', design(bad{1}, B, 1));
        expect_error('A', design(bad{1}, B, 1, 'SampleTime', 1));
    end
    for bad = {B * 1i, [], B.', B * Inf, struct()}
        expect_error('B', design(A, bad{1}, 1));
    end
    for bad = {1.5, 0, 3, -1, NaN, 1i, [1 1]}
        expect_error('s', design(A, B, bad{1}, 'Horizon', 4));
    end
    options = {'Horizon', 0; 'Horizon', 2.5; 'Horizon', [3 4]; 'Cost', 'trace'; 'Cost', 3
               'Method', ''; 'Effort', 'max'; 'Seed', -1; 'Bound', 2; 'Weights', [1 0]
               'Weights', 1; 'Available', [1 1 1; 1 1 1; 1 1 1]; 'Outputs', [1 0]
               'MaxSwitches', 0.5; 'Start', true(3); 'Precision', 'half'; 'Cooling', 1
               'Slack', 0; 'SampleTime', -1; 'TimeLimit', 0; 'Progress', 1; 'Sensors', 'yes'};
    for row = 1:size(options, 1)
        expect_error(options{row, 1}, design(A, B, 1, options{row, :}));
    end
    expect_error('A', design(repmat(A, [1 1 4]), B, 1, 'Horizon', 5));
    expect_error('option', design(A, B, 1, 'Horizn', 4), 'Horizn');
    expect_error('option', design(A, B, 1, 4), 'Argument 4');
    expect_error('Horizon', design(A, B, 1, 'Horizon'));
    expect_error('usage', design(A), 'plant');
    expect_error('unsupported', design(A, B, 1, 'MaxSwitches', 0, 'Method', 'mcmc'), 'MaxSwitches');
    expect_error('memory', design(A, B, 1, 'Horizon', 1e14), 'Horizon');
    expect_error('memory', design(speye(400), speye(400), 1, 'Horizon', 1e6), 'Horizon');

    expect_error('sys', design(dss(A, B, eye(3), 0, diag([1 1 0]), 0.1), 1), 'descriptor');
    expect_error('sys', design(tf(1, [1 2], 0.1), 1), 'ss(sys)');
    expect_error('SampleTime', design(ss(A, B, eye(3), 0), 1), 'continuous');
    expect_error('SampleTime', design(ss(A, B, eye(3), 0, 0.1), 1, 'SampleTime', 1));

    expect_error('schedule', @() sparsact.evaluate(A, B, true(3, 3)));
    expect_error('schedule', @() sparsact.evaluate(A, B, [2 0; 0 1]));
    expect_error('schedule', @() sparsact.steer(A, B, true(2, 1), [1 2 3]), 'rank-deficient');
    expect_error('schedule', @() sparsact.gains(A, B, true(2, 3), 'Available', [1 0]), 'available');
    expect_error('x0', @() sparsact.steer(A, B, true(2, 3), [1 2]));
    expect_error('xf', @() sparsact.steer(A, B, true(2, 3), [1 2 3], [1 2]));
    expect_error('s', @() sparsact.sweep(A, B, [2 1]));
    expect_error('subject', @() sparsact.plot(3));
    expect_error('file', @() sparsact.load_schedule(tempname()));
    expect_error('file', @() sparsact.save_schedule(fullfile(tempname(), 'x.json'), true));
    expect_error('schedule', @() sparsact.save_schedule(tempname(), [1 2]));
end
