function r = run_feedback(kind, given, options)
    % What sparsact.lqr and sparsact.kalman share. OPTIONS are the names that only one takes.
    started = tic;
    options = [{'MaxUses', 'Groups', 'Schedule', 'Start', 'Method', 'Effort', 'Work', 'Seed', ...
                'Bound', 'NodeLimit', 'TimeLimit', 'Progress'}, options];
    is_filter = strcmp(kind, 'kalman');
    args = sparsact.internal.read_arguments(given, {'Q', 'R', 's'}, options, is_filter);
    if isfield(args, 'Groups') && iscell(args.Groups)
        args.Groups = group_labels(args.Groups, sparsact.internal.channels(args));
    end
    if ~isfield(args, 's') || isempty(args.s)
        args.s = least_sparsity(args, started);
    end
    r = best_period(args, started);
    r.kind = kind;
    r.options.cost = kind;
    [r.A, r.states, r.sensors] = deal(args.A, size(args.A, 1), is_filter);
    r.gains = reshape(r.gains, size(r.gains, 1), size(r.schedule, 1), []);
    if is_filter
        r.C = args.C;
    else
        r.B = args.B;
        r.gains = permute(r.gains, [2 1 3]);
        idles = {'zero', 'hold'};
        r.idle = idles{1 + (size(r.gains, 2) > size(r.A, 1))};
    end
    r = sparsact.internal.announce(r);
    if strcmp(r.status, 'ok') && ~r.admissible
        r = sparsact.internal.warn(r, 'inadmissible', r.message);
    elseif strcmp(r.status, 'ok') && ~isempty(r.reason)
        r = sparsact.internal.warn(r, r.reason, r.message);
    end
end

function labels = group_labels(groups, m)
    labels = 1:m;
    is_listed = false(1, m);
    for group = groups(:).'
        members = group{1};
        if ~isnumeric(members) || isempty(members) || ~all(ismember(members, find(~is_listed)))
            error('sparsact:Groups', 'Groups must list channels from 1 to %d, each once.', m);
        end
        labels(members) = members(1);
        is_listed(members) = true;
    end
end

function s = least_sparsity(args, started)
    % A schedule that was given keeps the bus that it had.
    for name = {'Schedule', 'Start'}
        if isfield(args, name{1}) && sparsact.internal.is_schedule(args.(name{1}))
            s = max([1, sum(packets(args, args.(name{1})), 1)]);
            return
        end
    end
    [args.Method, args.Effort, args.Work, args.Bound] = deal('auto', 'fast', [], 0);
    for s = 1:sparsact.internal.channels(args)
        args.s = s;
        r = best_period(args, started);
        if strcmp(r.status, 'ok') || strcmp(r.reason, 'unreachable-mode') || ~r.finished
            return
        end
    end
end

function schedule = packets(args, schedule)
    if isfield(args, 'Groups') && numel(args.Groups) == size(schedule, 1)
        [~, leaders] = unique(args.Groups);
        schedule = schedule(leaders, :);
    end
end

function best = best_period(args, started)
    if isfield(args, 'Horizon') && isnumeric(args.Horizon) && ~isempty(args.Horizon)
        periods = unique(args.Horizon(:).');
    else
        range = sparsact_gateway('periods', args);
        periods = range.first:range.last;
    end
    tried = struct('horizon', {}, 'status', {}, 'cost', {});
    for horizon = periods
        args.Horizon = horizon;
        r = sparsact.internal.run_in_slices('feedback', args, started);
        tried(end + 1) = struct('horizon', horizon, 'status', r.status, 'cost', r.cost); %#ok<AGROW>
        if isscalar(tried)
            best = r;
        else
            best = better(best, r);
        end
        if horizon < periods(end) && ...
                (~r.finished || toc(started) > sparsact.internal.time_limit(args))
            [best.finished, best.optimal, best.lower_bound] = deal(false, false, NaN);
            break
        end
    end
    best.periods = tried;
    best.seconds = toc(started);
end

function best = better(best, longer)
    % A multiple of a period ties with it, so a longer one must win by a margin.
    margin = 1e-6;
    other = longer;
    if longer.cost < best.cost * (1 - margin) || strcmp(best.status, 'infeasible') || ...
            (isnan(best.cost) && ~strcmp(longer.status, 'infeasible'))
        [best, other] = deal(longer, best);
    end
    best.finished = best.finished && other.finished;
    if ~strcmp(other.status, 'infeasible')
        best.optimal = best.optimal && other.optimal;
        if ~isnan(best.lower_bound) && ~(other.lower_bound >= best.lower_bound)
            best.lower_bound = other.lower_bound;
        end
    end
end
