function check_results()
    [A, B] = small_plant();
    r = sparsact.design(A, B, 1, 'HORIZON', 5, 'cost', 'TR-INV', 'Bound', true);
    Phi = [A^4 * B, A^3 * B, A^2 * B, A * B, B];
    W = Phi(:, r.schedule) * Phi(:, r.schedule).';
    assert(strcmp(r.status, 'ok') && islogical(r.schedule) && isequal(size(r.schedule), [2 5]));
    assert(abs(r.cost / trace(inv(W)) - 1) < 1e-12 && r.optimal && r.lower_bound <= r.cost);

    e = sparsact.evaluate(A, B, r);
    assert(e.rank == 3 && e.costs.tr_inv == r.cost && norm(e.gramian - W) < 1e-12);
    assert(abs(e.volume - det(W)^(1 / 3)) < 1e-12 && norm(e.eigenvalues - svd(W)) < 1e-12);
    assert(isequal(e.reachability, Phi(:, r.schedule)));
    e = sparsact.evaluate(A, B, true(2, 1), 1);
    assert(strcmp(e.status, 'rank-deficient') && isnan(e.costs.logdet) && ~e.admissible);
    assert(strcmp(e.message, 'The schedule has rank 2 of 3.'));

    a = sparsact.analyze(A, B, 2);
    assert(a.controllable && a.min_horizon == 2 && isequal(a.horizon_bounds, [2 2]));
    a = sparsact.analyze(eye(2), [1; 0]);
    assert(~a.controllable && a.controllable_dimension == 1 && isempty(a.min_sparsity));

    [x0, xf] = deal([1; 2; 3], [0; -1; 0]);
    [u, x, info] = sparsact.steer(A, B, r.schedule, x0, xf);
    assert(norm(u(r.schedule) - pinv(Phi(:, r.schedule)) * (xf - A^5 * x0)) < 1e-10);
    assert(all(u(~r.schedule) == 0) && norm(x(:, 2:end) - A * x(:, 1:5) - B * u) < 1e-12);
    assert(info.final_error < 1e-12 && abs(info.energy / sum(u(:).^2) - 1) < 1e-12);
    [K, L] = sparsact.gains(A, B, r);
    for k = 1:5
        assert(norm(K(:, :, k) * x0 + L(:, :, k) * xf - u(:, k)) < 1e-10);
    end

    t = sparsact.sweep(A, B, 1, 'Horizon', 2:8, 'Method', 's-greedy');
    assert(strcmp(t.status{1}, 'infeasible') && all(diff(t.cost(2:end)) <= 0));
    t = sparsact.sweep(A, B, [], 'Horizon', 5);
    assert(isequal(t.sparsity, 1:2) && t.cost(1) == r.cost && all(t.lower_bound <= t.cost));

    assert(numel(findobj(sparsact.plot(r), 'Type', 'patch')) == 1);
    assert(numel(findobj(sparsact.plot(t), 'Type', 'line')) == 2);
    assert(numel(sparsact.plot(info)) == 2);

    % An infeasible problem is a result and a warning, and counts from 1.
    lastwarn('');
    r = sparsact.design(eye(2), eye(2), 1, 'Available', [1 0]);
    [text, identifier] = lastwarn();
    assert(strcmp(identifier, 'sparsact:infeasible') && strcmp(text, r.message));
    assert(strcmp(r.status, 'infeasible') && r.bottleneck_actuators == 2);
    r = sparsact.design(zeros(2), eye(2), 1, 'Horizon', 3);
    assert(r.min_sparsity == 2 && ~isempty(strfind(r.message, 'at steps 3.')));

    endless = {diag(1:8) / 8, cos((1:8).' * (1:6)), 2, 'Horizon', 12, 'Work', 1e15};
    r = sparsact.design(endless{:}, 'Progress', @(so_far) ~isnan(so_far.cost));
    assert(strcmp(r.status, 'ok') && ~r.finished);
    r = sparsact.design(endless{:}, 'TimeLimit', 0.1);
    assert(strcmp(r.status, 'ok') && ~r.finished);
end
