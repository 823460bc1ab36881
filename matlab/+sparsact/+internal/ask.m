function r = ask(call, args)
    % Makes one call of the desk, and gives its result and its warnings, or its error. Ctrl-C acts
    % between two waits, and onCleanup then ends the call.
    has_progress = isfield(args, 'Progress');
    if has_progress && ~isa(args.Progress, 'function_handle')
        error('sparsact:Progress', 'Progress must be a function handle.');
    end
    % A design's Progress waits for its first result so far. No other call has one.
    so_far = [];
    if ~any(strcmp(call, {'design', 'lqg', 'lqr', 'kalman', 'sweep'}))
        so_far = struct('status', 'running', 'cost', NaN, 'progress', NaN);
    end
    ticket = sparsact_gateway(call, args);
    guard = onCleanup(@() sparsact_gateway('release', ticket));
    [r, is_over] = sparsact_gateway('advance', ticket);
    while ~is_over
        if ~isempty(r)
            so_far = r;
        end
        if has_progress && ~isempty(so_far) && asks_to_stop(args.Progress, so_far)
            sparsact_gateway('stop', ticket);
            has_progress = false;
        end
        [r, is_over] = sparsact_gateway('advance', ticket);
    end
    if isfield(r, 'error')
        error(['sparsact:' r.error], '%s', r.message);
    end
    warnings = r.warnings;
    r.warnings = {};
    for one = warnings
        r = sparsact.internal.warn(r, one{1}.topic, one{1}.message);
    end
end

function stops = asks_to_stop(progress, r)
    % Asking for no output suits a function that has none; one that has leaves it in ans.
    ans = []; %#ok<NOANS>
    progress(r);
    stops = islogical(ans) && isequal(ans, true); %#ok<NOANS>
end
