function check_loops()
    % Separate loops on one bus, as structs and as models.
    pkg load control;
    warning('off', 'all');
    fast = struct('name', 'fast', 'A', 1.3, 'B', 1, 'C', 1, 'sensor_noise', 0.1, 'Loss', 0.05);
    slow = ss([0 1; 0 -1], [0; 1], [1 0], 0, 'Name', 'slow', 'InputName', {'push'}, ...
              'OutputName', {'place'});
    loops = {struct('sys', {ss(1.3, 1, 1, 0, 0.1)}, 'name', 'fast', 'R', 2), slow};
    r = sparsact.lqg(loops, 1, 0.1, 1, 'Horizon', 8, 'SampleTime', 0.1, 'Effort', 'fast');
    assert(strcmp(r.status, 'ok') && isequal({r.loops.name}, {'fast', 'slow'}));
    assert(isequal(r.channel_names, {'fast.u1', 'push', 'fast.y1', 'place'}));
    assert(abs(sum([r.loops.cost]) - r.cost) < 1e-9 * r.cost && r.loops(1).A == 1.3);
    own = r.loops(2);
    assert(isequal(own.schedule, r.schedule(own.channel_indices, :)));
    alone = sparsact.lqg(slow, 1, 0.1, 1, 'SampleTime', 0.1, 'Schedule', own.schedule);
    assert(isequal(alone.gains, own.gains) && isequal(alone.filter_gains, own.filter_gains));
    x = sparsact.simulate(own, [1; 1], 800);
    assert(norm(x(:, end)) < 1e-6);

    file = [tempname() '.h'];
    sparsact.save_header(file, r, 'Prefix', 'plan');
    assert(~isempty(strfind(fileread(file), 'plan_loop1_step(&state->loop1')));
    sparsact.save_header(file, own, 'Prefix', 'plan');
    assert(~isempty(strfind(fileread(file), '{"push", "place"}')));
    sparsact.save_schedule(file, r);
    stored = sparsact.load_schedule(file);
    assert(isequal(stored.schedule, r.schedule) && norm(stored.gains(:) - r.gains(:)) < 1e-12);
    delete(file);
    figure('Visible', 'off');
    assert(numel(sparsact.plot(r)) == 2);

    r = sparsact.lqg([fast, fast], [], [], 1, 'Horizon', 3);
    assert(strcmp(r.reason, 'too-few-slots') && ~isempty(strfind(r.message, 'lqg(loops, ')));
    r = sparsact.lqg([fast, fast], r.cure{:});
    assert(isequal(r.loss, 0.05 * ones(1, 4)) && strcmp(r.status, 'ok'));
    r = sparsact.kalman({rmfield(fast, 'sensor_noise'), slow}, 1, 1, 1, 'SampleTime', 0.1);
    assert(strcmp(r.status, 'ok') && isequal(size(r.loops(2).B), [2 1]));
    wrong = {struct('A', 1, 'B', [1; 1], 'C', 1), struct('A', 1, 'Bee', 1), 3};
    for index = 1:numel(wrong)
        message = '';
        try
            sparsact.lqg({fast, wrong{index}});
        catch failure
            message = failure.message;
        end
        assert(strncmp(message, 'In loop 2', 9), 'got: %s', message);
    end
end
