function cure = find_cure(given, args, r, started)
    % The mildest change that turns the refusal R into a schedule, found by trying. GIVEN are the
    % arguments of the call. CURE is those that follow the plant, with the change; {} if none works.
    most_seconds = 10;
    silenced = warning('off', 'all');
    guard = onCleanup(@() warning(silenced));
    plant = given(1:2 - isobject(given{1}));
    own = given(numel(plant) + 1:end);
    if isempty(own) || ischar(own{1}) || isstring(own{1})
        own = [{[]}, own];
    end
    limit = min(sparsact.internal.time_limit(args), toc(started) + most_seconds);
    works = @(call) is_solved([plant, call], started, limit);

    % If the plant was misread, any other cure would answer the wrong question.
    models = likely_models(given, args);
    cure = first_working(works, cellfun(@(model) [own, model], models, 'UniformOutput', false));
    if ~isempty(models)
        own = [own, models{1}];
    elseif isempty(cure)
        cure = first_working(works, remedies(own, r));
    end
    if isempty(cure) && (~isempty(models) || ~strcmp(r.reason, 'uncontrollable'))
        cure = enlarged(works, own, r);
    end
    if isempty(cure) && isfield(args, 'SampleTime')
        cure = first_working(works, with_each(own, 'SampleTime', args.SampleTime * [3 10 100 0.1]));
    end
    if isempty(cure)
        % This is the last resort, so it has time of its own.
        limit = min(sparsact.internal.time_limit(args), toc(started) + most_seconds);
        fewer = @(count) [own, {'Directions', count}];
        count = bisect(@(count) is_solved([plant, fewer(count)], started, limit), 0, r.dimension);
        cure = repmat(fewer(count), 1, count > 0);
    end
end

function is_ok = is_solved(call, started, limit)
    is_ok = false;
    if toc(started) > limit
        return
    end
    try
        options = [sparsact.internal.search_options(), {'Start'}];
        args = sparsact.internal.read_arguments(call, {'s'}, options);
        [args.Effort, args.Work, args.Bound, args.TimeLimit] = deal('fast', [], 0, limit);
        args.Progress = @(r) ~isnan(r.cost);
        r = sparsact.internal.follow('design', args, started);
        is_ok = strcmp(r.status, 'ok');
    catch failure
        % A change may not suit the other arguments.
        if ~strncmp(failure.identifier, 'sparsact:', 9)
            rethrow(failure);
        end
    end
end

function call = first_working(works, calls)
    for index = 1:numel(calls)
        call = calls{index};
        if works(call)
            return
        end
    end
    call = {};
end

function calls = with_each(own, name, values)
    calls = arrayfun(@(value) [own, {name, value}], values, 'UniformOutput', false);
end

function good = bisect(works, good, bad)
    while abs(good - bad) > 1
        middle = floor((good + bad) / 2);
        if works(middle)
            good = middle;
        else
            bad = middle;
        end
    end
end

function models = likely_models(given, args)
    models = {};
    A = args.A(:, :, 1);
    if isobject(given{1}) || any(isfield(args, {'SampleTime', 'Network'}))
        return
    end
    fastest = max(abs(eig(A)));
    is_graph = isequal(A, A.') && ~isdiag(A) && fastest > 2;
    if all(A(:) >= 0) && (is_graph || (~any(diag(A)) && fastest > 1 + eps('single')))
        models = {{'Network', 'scaled'}, {'Network', 'consensus'}};
    elseif isfield(sparsact_gateway('sample', args), 'warning')
        % The fastest mode turns by about so many radians in a step.
        times = [3 1 30 300] / (fastest + 3 * (fastest == 0));
        one_digit = @(time) str2double(sprintf('%.0e', time));
        models = with_each({}, 'SampleTime', arrayfun(one_digit, times));
    end
end

function calls = remedies(own, r)
    longer = repmat({'Horizon', r.min_horizon}, 1, ~isempty(r.min_horizon));
    wider = [{r.min_sparsity}, own(2:end)];
    calls = {};
    if strcmp(r.reason, 'horizon-too-short')
        calls = [{[own, longer]}, repmat({wider}, 1, ~isempty(r.min_sparsity))];
    elseif strcmp(r.reason, 'sparsity-too-small')
        calls = {[wider, longer]};
    end
end

function cure = enlarged(works, own, r)
    % A longer horizon, or else the least higher sparsity.
    cure = first_working(works, with_each(own, 'Horizon', r.horizon * [2 4 8]));
    wider = @(s) [{s}, own(2:end)];
    m = size(r.schedule, 1);
    if isempty(cure) && max(r.sparsity) < m && works(wider(m))
        cure = wider(bisect(@(s) works(wider(s)), m, max(r.sparsity)));
    end
end
