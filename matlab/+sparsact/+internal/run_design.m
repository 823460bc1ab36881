function r = run_design(args)
    % Runs a solve slice by slice. Ctrl-C acts between the slices, and onCleanup then frees it.
    time_limit = Inf;
    if isfield(args, 'TimeLimit')
        time_limit = args.TimeLimit;
        if ~sparsact.internal.is_positive_scalar(time_limit) && ~isequal(time_limit, Inf)
            error('sparsact:TimeLimit', 'TimeLimit must be a positive number of seconds.');
        end
    end
    has_progress = isfield(args, 'Progress');
    if has_progress && ~isa(args.Progress, 'function_handle')
        error('sparsact:Progress', 'Progress must be a function handle.');
    end

    started = tic;
    [r, ticket] = sparsact_gateway('design', args);
    if ticket ~= 0
        guard = onCleanup(@() sparsact_gateway('release', ticket));
        while strcmp(r.status, 'running')
            if toc(started) > time_limit || (has_progress && isequal(args.Progress(r), true))
                r = sparsact_gateway('stop', ticket);
            else
                r = sparsact_gateway('advance', ticket);
            end
        end
    end
    r.seconds = toc(started);
    r.bottleneck_steps = find(r.bottleneck_steps);
    r.bottleneck_actuators = find(r.bottleneck_actuators);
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
