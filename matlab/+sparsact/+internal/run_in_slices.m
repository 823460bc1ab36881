function r = run_in_slices(command, args, started)
    % Runs a solve slice by slice. Ctrl-C acts between the slices, and onCleanup then frees it.
    % The time limit counts from STARTED.
    has_progress = isfield(args, 'Progress');
    if has_progress && ~isa(args.Progress, 'function_handle')
        error('sparsact:Progress', 'Progress must be a function handle.');
    end
    limit = sparsact.internal.time_limit(args);
    [r, ticket] = sparsact_gateway(command, args);
    if ticket ~= 0
        guard = onCleanup(@() sparsact_gateway('release', ticket));
        while strcmp(r.status, 'running')
            if toc(started) > limit || (has_progress && asks_to_stop(args.Progress, r))
                r = sparsact_gateway('stop', ticket);
            else
                r = sparsact_gateway('advance', ticket);
            end
        end
    end
    r.seconds = toc(started);
    r.warnings = args.warnings;
    if isfield(args, 's') && numel(args.s) > 1
        r.sparsity = args.s(:).';
    end
    r.options = struct('cost', 'tr-inv', 'method', 'auto', 'effort', 'balanced', 'seed', 0);
    for name = {'Cost', 'Method', 'Effort', 'Seed', 'Work', 'Precision'}
        if isfield(args, name{1}) && ischar(args.(name{1}))
            r.options.(lower(name{1})) = lower(args.(name{1}));
        elseif isfield(args, name{1})
            r.options.(lower(name{1})) = args.(name{1});
        end
    end
end

function stops = asks_to_stop(progress, r)
    % Asking for no output suits a function that has none; one that has leaves it in ans.
    ans = []; %#ok<NOANS>
    progress(r);
    stops = islogical(ans) && isequal(ans, true); %#ok<NOANS>
end
