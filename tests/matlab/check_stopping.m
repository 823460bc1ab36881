function check_stopping()
    % Each of these would run for minutes: in sampling, in the search for a sparsity, in its cures.
    warning('off', 'all');
    threads = @() numel(dir('/proc/self/task'));
    before = threads();
    limit = {'TimeLimit', 0.05};
    stiff = {-1e9 * ones(2000), ones(2000, 1)};
    shift = {diag(ones(1, 999), 1), eye(1000)};
    for plant = {[stiff, {1, 'SampleTime', 1}], [shift, {[]}]}
        given = plant{1};
        r = sparsact.design(given{:}, limit{:});
        assert({r.status, r.finished}, {'stopped', false});
        t = sparsact.sweep(given{:}, 'Horizon', [900 1000], limit{:});
        assert(t.status, {'stopped', 'stopped'});
        expect_error('stopped', @() sparsact.analyze(given{:}, limit{:}));
    end
    r = sparsact.lqr(stiff{:}, 1, 1, 1, 'SampleTime', 1, limit{:});
    assert({r.status, size(r.gains)}, {'stopped', [1 2000 0]});
    r = sparsact.kalman(1.1 * eye(150), eye(150), 1, 1, [], limit{:});
    assert(r.status, 'stopped');
    small = {shift{1}(1:400, 1:400), eye(400)};
    expect_error('stopped', @() sparsact.gains(small{:}, eye(400), 'TimeLimit', 1e-3));

    % A Progress function sees the result so far, and may make calls of its own.
    [A, B] = deal(diag(1:8) / 8, cos((1:8).' * (1:6)));
    is_true = @(so_far) ~isnan(so_far.cost) && strcmp(so_far.status, 'running') && ...
        getfield(sparsact.evaluate(A, B, so_far), 'mean_energy') == so_far.cost / 8;
    r = sparsact.design(A, B, 2, 'Horizon', 12, 'Work', 1e15, 'Threads', 3, 'Progress', is_true);
    assert({r.status, r.finished}, {'ok', false});
    assert(threads(), before);
end
