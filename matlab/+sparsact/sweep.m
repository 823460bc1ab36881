function t = sweep(varargin)
    % SWEEP  Cost against sparsity or horizon.
    %   T = sparsact.sweep(A, B, S) or sparsact.sweep(SYS, S) designs a schedule for each sparsity
    %   in the rising vector S, by default 1:M. With a scalar S and a rising vector for 'Horizon'
    %   it sweeps the horizon. The options are those of sparsact.design, but for Start; Bound is
    %   true by default. Costs never rise along a sweep. T has:
    %     swept                                 'sparsity' or 'horizon'
    %     sparsity, horizon, cost, lower_bound  row vectors, NaN where there is no schedule
    %     status                                a cell array
    %     results                               what sparsact.design gives for each point
    %
    %   Example:
    %     t = sparsact.sweep(diag([0.9 0.8 0.7]), eye(3), 1:3, 'Horizon', 4);
    %     disp(t.cost)
    %
    %   See also sparsact.design, sparsact.plot.
    args = sparsact.internal.read_arguments(varargin, {'s'}, sparsact.internal.search_options());
    if ~isfield(args, 'Bound')
        args.Bound = 1;
    end
    if isfield(args, 'Horizon') && numel(args.Horizon) > 1
        [t.swept, field] = deal('horizon', 'Horizon');
        if isfield(args, 's') && numel(args.s) > 1
            error('sparsact:s', 's must be a scalar when Horizon is swept.');
        end
    else
        [t.swept, field] = deal('sparsity', 's');
        if ~isfield(args, 's') || isempty(args.s)
            args.s = 1:sparsact.internal.channels(args);
        end
    end
    values = args.(field);
    if ~isnumeric(values) || any(diff(values(:)) <= 0)
        error(['sparsact:' field], '%s must be a rising vector.', field);
    end

    started = tic;
    results = cell(1, numel(values));
    for index = 1:numel(values)
        args.(field) = values(index);
        results{index} = sparsact.internal.run_design(args, started);
        args.s = results{index}.sparsity;
        if index > 1
            results{index} = inherit(results{index}, results{index - 1}, args, started);
        end
    end
    results = [results{:}];
    for name = {'sparsity', 'horizon', 'cost', 'lower_bound'}
        t.(name{1}) = [results.(name{1})];
    end
    t.status = {results.status};
    t.results = results;
    t.warnings = args.warnings;
    if ~all([results.finished])
        t = sparsact.internal.warn(t, 'stopped', 'The sweep was stopped early.');
    end
end

function r = inherit(r, previous, args, started)
    % The schedule of one point is valid at the next, so a cost that rose is replaced from it.
    if isnan(previous.cost) || r.cost <= previous.cost
        return
    end
    added = r.horizon - previous.horizon;
    idle = false(size(r.schedule, 1), added);
    if isfield(args, 'C')
        r.schedule = [previous.schedule, idle];
    elseif isfield(args, 'MaxSwitches')
        r.schedule = previous.schedule(:, [ones(1, added), 1:end]);
    else
        r.schedule = [idle, previous.schedule];
    end
    [r.status, r.message, r.cost, r.rank] = deal('ok', '', previous.cost, previous.rank);
    if any(strcmp(r.options.method, {'auto', 'exact'}))
        args.Start = double(r.schedule);
        [args.Method, args.Effort, args.Work, args.Bound] = deal('auto', 'fast', [], 0);
        polished = sparsact.internal.run_design(args, started);
        if polished.cost < r.cost
            [r.cost, r.schedule] = deal(polished.cost, polished.schedule);
        end
    end
end
