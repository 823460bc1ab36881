function check_cures()
    warning('off', 'all');
    reports = fullfile(fileparts(mfilename('fullpath')), '..', 'reports');
    read = @(name) jsondecode(fileread(fullfile(reports, [name '.json'])));

    ring = circshift(eye(30), 1) + circshift(eye(30), -1);
    weights = 1e4 * (ring + cos((1:30).' * (1:30)).^2);
    stiff = -diag(logspace(0, 4, 30));
    [A, B] = small_plant();
    calls = {{A, B, 1, 'Horizon', 2}, 'Horizon'
             {weights, eye(30)}, 'Network'
             {stiff, ones(30, 1)}, 'SampleTime'
             {diag([0.5 0.6 0.7]), [1; 1; 0], 1}, 'Directions'};
    for row = 1:size(calls, 1)
        [call, option] = calls{row, :};
        r = sparsact.design(call{:});
        assert(any(strcmp(r.cure, option)), '%s', option);
        assert(~isempty(strfind(r.warnings{end}, 'Try: sparsact.design(A, B, ')));
        cured = sparsact.design(call{1:2}, r.cure{:}, 'Effort', 'fast');
        assert(cured.status, 'ok');
    end
    assert(~isempty(strfind(cured.warnings{1}, 'states 3.')));
    [~, x] = sparsact.steer(call{1:2}, cured, [0 0 0], [1 2 3], 'Directions', 2);
    assert(x(:, end), [1; 2; 0], 1e-9);

    plant = read('useless_ok');
    r = sparsact.design(plant.A, plant.B);
    assert(~isempty(strfind(r.warnings{1}, 'Outputs')));
    plant = read('delay_hint');
    r = sparsact.design(plant.A, plant.B, 1, 'Horizon', 20);
    assert(~isempty(strfind(r.message, 'states 4, 5')));
    plant = read('steer_misses');
    schedule = sparsact.load_schedule(fullfile(reports, 'steer_misses.schedule.json'), ...
                                      size(plant.B, 2));
    [~, ~, info] = sparsact.steer(plant.A, plant.B, schedule, 0.1 * ones(24, 1));
    assert(info.final_error > 1 && ~isempty(strfind(info.warnings{1}, 'miss')));
    expect_error('schedule', @() sparsact.gains(plant.A, plant.B, schedule), 'sparsact.lqr');

    % Large calls run on a thread.
    shift = diag(ones(1, 999), 1);
    expect_error('stopped', @() sparsact.analyze(shift, eye(1000), 1, 'TimeLimit', 0.01));
    e = sparsact.evaluate(0.5 * eye(200), eye(200), true(200, 2));
    assert(e.costs.tr_inv, 160, -1e-12);
end
