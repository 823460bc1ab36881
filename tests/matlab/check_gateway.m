function check_gateway(rounds)
    % Wrong calls straight into the gateway, from a fixed seed. Each ends in a result or in an
    % error of ours.
    [A, B] = small_plant();
    junk = {[], 0, 1, 2, -1, 0.5, NaN, Inf, 1e300, 2^32, 1i, 'design', 'single', '', ['a'; 'b'], ...
            {}, {1}, struct(), struct('A', {1, 2}), true, int8(3), single(1), sparse(eye(3)), ...
            zeros(0, 3), ones(2, 3), ones(3, 2), ones(3, 3, 3), ones(1, 3), [1 0], @sin, ...
            repmat('x', 1, 999), ones(2, 1, 3), sparse(3, 0), {[1 2]}, zeros(2, 3)};
    commands = {'design', 'lqr', 'kalman', 'sweep', 'analyze', 'evaluate', 'steer', 'gains', ...
                'header', 'advance', 'stop', 'release'};
    fields = {'A', 'B', 'C', 's', 'Horizon', 'Available', 'Weights', 'Outputs', 'MaxSwitches', ...
              'Sensors', 'Precision', 'Start', 'schedule', 'x0', 'xf', 'Cost', 'Slack', 'Seed', ...
              'SampleTime', 'Q', 'R', 'Noise', 'Idle', 'MaxUses', 'Groups', 'Schedule', ...
              'Network', 'Directions', 'Threads', 'TimeLimit', 'K', 'L', 'ChannelNames', 'Name'};
    results = {sparsact.design(A, B, 1), sparsact.lqr(A, B, 1, 1, 1), ...
               sparsact.kalman(A, B.', 1, 1, 1)};
    rand('twister', 1);
    pick = @(list) list{ceil(rand() * numel(list))};
    answered = 0;
    for attempt = 1:rounds
        args = struct('A', A, 'B', B, 'C', B.', 's', 1, 'schedule', ones(2, 3), 'x0', [1 2 3], ...
                      'Effort', 'fast', 'result', pick(results));
        args.result.(pick(fieldnames(args.result))) = pick(junk);
        args.(pick(fields)) = pick(junk);
        args.(pick(fields)) = pick(junk);
        call = pick({{pick(commands), args}, {pick(commands), args}, {pick(commands)}, {}, ...
                     {pick(commands), pick(junk)}, {pick(junk), args}, {'version', 1, 2}});
        try
            if numel(call) == 2 && ischar(call{1}) && isrow(call{1}) && ...
                    any(strcmp(call{1}, commands(1:end - 3)))
                evalc('sparsact.internal.ask(call{:})');
            else
                sparsact_gateway(call{:});
            end
            answered = answered + 1;
        catch failure
            assert(strncmp(failure.identifier, 'sparsact:', 9), '%s', failure.message);
        end
    end
    assert(answered > rounds / 20);
end
