function r = follow(command, args, started)
    % Follows a call of the gateway to its end. Ctrl-C acts between its slices, and onCleanup then
    % frees it. The time limit counts from STARTED.
    has_progress = isfield(args, 'Progress');
    if has_progress && ~isa(args.Progress, 'function_handle')
        error('sparsact:Progress', 'Progress must be a function handle.');
    end
    limit = sparsact.internal.time_limit(args);
    [r, ticket] = sparsact_gateway(command, args);
    if ticket ~= 0
        guard = onCleanup(@() sparsact_gateway('release', ticket));
        while strcmp(r.status, 'running')
            if ~isfield(r, 'schedule')
                % This call runs on a thread of its own.
                pause(0.01);
            end
            if toc(started) > limit || (has_progress && asks_to_stop(args.Progress, r))
                r = sparsact_gateway('stop', ticket);
            else
                r = sparsact_gateway('advance', ticket);
            end
        end
    end
    r.warnings = args.warnings;
end

function stops = asks_to_stop(progress, r)
    % Asking for no output suits a function that has none; one that has leaves it in ans.
    ans = []; %#ok<NOANS>
    progress(r);
    stops = islogical(ans) && isequal(ans, true); %#ok<NOANS>
end
