function check_tables()
    % Lengths, gaps and regular tables.
    pkg load control;
    warning('off', 'all');
    sys = ss(diag([1.2 0.9]), eye(2), eye(2), 0, 0.02, 'InputName', {'fan', 'pump'});
    r = sparsact.lqr(sys, 1, 1, 100, 'Lengths', [60 70], 'MaxGap', [0 2], 'Regular', true);
    assert(isequal({r.packets.name}, {'fan', 'pump'}) && isequal([r.packets.cycle], [2 2]));
    assert(r.packets(2).cycle_time == 0.04 && r.bus_load == 0.65 && r.peak_load == 0.7);
    assert(r.schedule(2, r.packets(2).offset + 1));
    x = sparsact.simulate(r, [1; 1], 200);
    assert(norm(x(:, end)) < 1e-6);

    r = sparsact.kalman(sys, 1, 1, 1, 'MaxGap', [1 3], 'Horizon', 3);
    assert(strcmp(r.reason, 'clash') && isequal(r.clash, [1 2]) && isempty(r.packets));
    r = sparsact.kalman(sys, r.cure{:});
    assert(strcmp(r.status, 'ok'));

    one = struct('A', 1.1, 'B', 1, 'C', 1, 'Lengths', [3 4], 'max_gap', [0 4]);
    r = sparsact.lqg([one, one], 1, 1, 7, 'Regular', true, 'Horizon', 4);
    assert(isequal([r.packets.length], [3 3 4 4]) && r.loops(2).packets(2).channels == 2);
    file = [tempname() '.h'];
    sparsact.save_header(file, r, 'Prefix', 'plan');
    assert(~isempty(strfind(fileread(file), 'plan_loop1_cycles')));
    sparsact.save_schedule(file, r);
    stored = sparsact.load_schedule(file);
    assert(isequal(stored.schedule, r.schedule));
    delete(file);
    expect_error('Lengths', @() sparsact.lqr(sys, 1, 1, 9, 'Lengths', [1 2 3]));
end
