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
    r.message = explain(r);
    r.options = struct('cost', 'tr-inv', 'method', 'auto', 'effort', 'balanced', 'seed', 0);
    for name = {'Cost', 'Method', 'Effort', 'Seed', 'Work', 'Precision'}
        if isfield(args, name{1}) && ischar(args.(name{1}))
            r.options.(lower(name{1})) = lower(args.(name{1}));
        elseif isfield(args, name{1})
            r.options.(lower(name{1})) = args.(name{1});
        end
    end
end

function message = explain(r)
    switch r.status
        case 'ok'
            message = '';
            if ~r.finished
                message = 'Stopped early, with the best schedule so far.';
            end
        case 'infeasible'
            message = sprintf('%s The highest rank is %d of %d.', remedy(r), r.rank, r.dimension);
            if ~isempty(r.bottleneck_steps)
                message = [message ' One more channel would help at steps ' ...
                           mat2str(r.bottleneck_steps) '.'];
            end
            if ~isempty(r.bottleneck_actuators)
                message = [message ' Unavailable actuators that would help: ' ...
                           mat2str(r.bottleneck_actuators) '.'];
            end
        case 'rank-deficient'
            message = sprintf('The schedule has rank %d of %d.', r.rank, r.dimension);
        case 'not-found'
            message = 'No schedule was found within MaxSwitches. One may exist.';
        case 'stopped'
            message = 'Stopped before any schedule was found.';
        otherwise
            message = 'This precision cannot tell, or cannot give a trustworthy cost.';
    end
end

function text = remedy(r)
    if strcmp(r.reason, 'horizon-too-short')
        text = sprintf('The horizon is too short: %d would do.', r.min_horizon);
    elseif isempty(r.min_sparsity)
        text = 'The plant is uncontrollable, even with every available channel on.';
    elseif isempty(r.min_horizon)
        text = sprintf('The sparsity is too small: %d would do.', r.min_sparsity);
    else
        text = sprintf('The sparsity is too small: %d would do, with horizon %d.', ...
                       r.min_sparsity, r.min_horizon);
    end
end
