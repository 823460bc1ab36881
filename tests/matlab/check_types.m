function check_types()
    [A, B] = small_plant();
    r = sparsact.design(A, B, 1, 'Horizon', 5);
    for convert = {@sparse, @single, @int8, @uint64, @logical, @(M) sparse(logical(M))}
        other = sparsact.design(convert{1}(A), convert{1}(B), convert{1}(1), 'Horizon', int32(5));
        assert(isequal(other.schedule, r.schedule) && other.cost == r.cost);
    end
    other = sparsact.design(repmat(A, [1 1 5]), repmat(B, [1 1 5]), ones(1, 5));
    assert(isequal(other.schedule, r.schedule));
    other = sparsact.design(A, B, 1, 'Horizon', 5, 'Precision', 'single');
    assert(other.cost == double(single(other.cost)) && abs(other.cost / r.cost - 1) < 1e-4);
    other = sparsact.design(A.', B.', 1, 'Horizon', 5, 'Sensors', true);
    assert(abs(other.cost / r.cost - 1) < 1e-12);

    other = sparsact.design(ss(A, B, eye(3), 0, 0.1), 1, 'Horizon', 5);
    assert(other.cost == r.cost);
    continuous = ss(A, B, [1 0 0; 0 1 0], 0);
    for sensors = [false, true]
        held = sparsact.design(c2d(continuous, 0.5), 1, 'Sensors', sensors);
        other = sparsact.design(continuous, 1, 'SampleTime', 0.5, 'Sensors', sensors);
        assert(abs(other.cost / held.cost - 1) < 1e-9);
    end
    other = sparsact.design(A, B, 1, 'SampleTime', 0.5);
    [~, x] = sparsact.steer(c2d(continuous, 0.5), other, [1 1 1]);
    assert(norm(x(:, end)) < 1e-9);

    % A continuous A with no sample time gets the command's warning.
    spring = {[0 1; -4 -0.1], [0; 1], 1};
    lastwarn('');
    sparsact.design(spring{:}, 'SampleTime', 0.1);
    assert(isempty(lastwarn()));
    sparsact.design(spring{:});
    [text, identifier] = lastwarn();
    assert(strcmp(identifier, 'sparsact:continuous') && ~isempty(strfind(text, 'give SampleTime')));
    expect_error('SampleTime', @() sparsact.design(1, 1, 1, 'SampleTime', 1000), 'overflows');
end
