function check_models()
    warning('off', 'all');
    A = [1 0.2 0; 0 0.9 0.1; 0.1 0 1.1];
    B = [0.02 0.1; 0.2 0; 0 0.3];
    [C, G, D] = deal([1 0 0; 0 1 1], [0.1; 1; 0.5], [0 1; 2 0]);
    [Q, R, N] = deal(diag([4 1 2]), diag([1 2]), [1.2 0; 0 1; 0.1 0.2]);
    says = @(r, words) any(~cellfun(@isempty, strfind(r.warnings, words)));

    % With every channel on, the gains are the textbook's.
    r = sparsact.lqr(A, B, Q, R, 2, 'N', N);
    [K, P] = dlqr(A, B, Q, R, N);
    assert({r.gains, r.cost}, {K, trace(P)}, 1e-9);
    assert(isempty(r.warnings));
    f = sparsact.kalman(A, C, 3, R, 2, 'G', G, 'ErrorWeight', Q);
    [M, P] = dlqe(A, G, C, 3, R);
    assert({f.gains, f.cost}, {M, trace(Q * P)}, 1e-9);
    r = sparsact.lqr(0, 1, 1, 0, 1, 'SampleTime', 1, 'ContinuousWeights', true);
    assert(r.cost, (3 + sqrt(3)) / 6, 1e-12);

    % MATLAB's own functions read these arguments otherwise.
    sys = ss(A, B, C, D, 1, 'InputName', {'pump', 'fan'}, 'OutputName', {'level', 'heat'}, ...
             'Name', 'tank');
    assert(says(sparsact.kalman(sys, 3, R, 2), 'through the inputs'));
    assert(isempty(getfield(sparsact.kalman(sys, Q, R, 2), 'warnings')));
    assert(isempty(getfield(sparsact.kalman(A, C, 3, R, 2, 'B', B), 'warnings')));
    f = sparsact.kalman(sys, R, R, 2, 'G', B);
    assert(f.gains, dlqe(A, B, C, R, R), 1e-9);
    assert(isempty(f.warnings));
    expect_error('Q', @() sparsact.kalman(sys, R, R, 2), 'give G');
    assert(says(sparsact.lqr([0 1; 2 -1], [0; 1], 1, 1), 'dlqr'));
    expect_error('s', @() sparsact.lqr(A, B, Q, R, N), 'option N');

    % A model's D and its names reach the header.
    file = [tempname() '.h'];
    sparsact.save_header(file, f, 'Prefix', 'plan');
    text = fileread(file);
    assert(f.D, D);
    for words = {'PLAN_FEEDTHROUGH 1', '{"level", "heat"}', '"tank"'}
        assert(~isempty(strfind(text, words{1})), words{1});
    end
    for r = {sparsact.lqr(sys, Q, R, 1), sparsact.design(sys, 1)}
        sparsact.save_header(file, r{1});
        assert(~isempty(strfind(fileread(file), '{"pump", "fan"}')));
    end
    delete(file);

    % A cure may be a weight.
    r = sparsact.lqr(diag([0.5 1]), eye(2), [1 0], 1, 1);
    assert(getfield(sparsact.lqr(diag([0.5 1]), eye(2), r.cure{:}), 'status'), 'ok');
end
