function args = read_arguments(given, positional, options)
    % Gathers a call's arguments into the struct that the gateway takes. GIVEN holds the plant,
    % then up to one value for each name in POSITIONAL, then name-value pairs. OPTIONS are the
    % names allowed beside those that describe a plant.
    is_model = ~isempty(given) && isobject(given{1}) && ~isstring(given{1});
    next = 3 - is_model;
    if numel(given) < next - 1
        error('sparsact:usage', 'Give the plant first: A and B, or an ss model.');
    end
    args = struct();
    for name = positional
        if next <= numel(given) && ~ischar(given{next}) && ~isstring(given{next})
            args.(name{1}) = plain(given{next});
            next = next + 1;
        end
    end
    names = [{'Horizon', 'Available', 'Weights', 'Outputs', 'MaxSwitches', 'Sensors', ...
              'SampleTime', 'Precision'}, options];
    for index = next:2:numel(given)
        name = plain(given{index});
        if ~ischar(name) || size(name, 1) ~= 1
            error('sparsact:option', 'Argument %d must be the name of an option.', index);
        end
        match = strcmpi(name, names);
        if ~any(match)
            error('sparsact:option', 'Unknown option ''%s''. The options are: %s.', ...
                  name, strjoin(names, ', '));
        elseif index == numel(given)
            error(['sparsact:' names{match}], '%s has no value.', names{match});
        end
        args.(names{match}) = plain(given{index + 1});
    end

    sensors = isfield(args, 'Sensors') && isequal(args.Sensors, 1);
    is_continuous = isfield(args, 'SampleTime');
    if is_continuous && ~sparsact.internal.is_positive_scalar(args.SampleTime)
        error('sparsact:SampleTime', 'SampleTime must be a positive scalar.');
    end
    if is_model
        [A, B, is_continuous] = read_model(given{1}, sensors, args);
    else
        A = plain(given{1});
        B = plain(given{2});
    end
    if is_continuous
        [A, B] = zero_order_hold(A, B, args.SampleTime, sensors);
    end
    args.A = A;
    if sensors
        args.C = B;
    else
        args.B = B;
    end
end

function value = plain(value)
    % Full doubles and character vectors. What is neither is left for the gateway to refuse.
    if isnumeric(value) || islogical(value)
        value = double(full(value));
    elseif isstring(value) && isscalar(value)
        value = char(value);
    elseif isstruct(value) && isscalar(value) && isfield(value, 'schedule')
        value = plain(value.schedule);
    end
end

function [A, B, is_continuous] = read_model(sys, sensors, args)
    if ~isa(sys, 'ss')
        error('sparsact:sys', 'sys must be an ss model; ss(sys) converts a %s.', class(sys));
    end
    E = get(sys, 'e');
    if ~isempty(E) && ~isequal(E, eye(size(E)))
        error('sparsact:sys', 'sys is a descriptor model. Convert it to explicit form first.');
    elseif ismethod(sys, 'hasdelay') && hasdelay(sys)
        error('sparsact:sys', 'sys has delays. Turn them into states first, with absorbDelay.');
    elseif ndims(sys) > 2
        error('sparsact:sys', 'sys must be one model, not an array of them.');
    end
    [A, B, C, ~, sample_time] = ssdata(sys);
    if sensors
        B = C;
    end
    is_continuous = sample_time == 0;
    if is_continuous && ~isfield(args, 'SampleTime')
        error('sparsact:SampleTime', 'sys is continuous, so it needs a SampleTime.');
    elseif sample_time > 0 && isfield(args, 'SampleTime') && args.SampleTime ~= sample_time
        error('sparsact:SampleTime', 'SampleTime differs from that of sys, which is discrete.');
    end
end

function [Ad, Bd] = zero_order_hold(A, B, sample_time, sensors)
    % Matrices that do not fit are passed on as they are, for the gateway to refuse.
    [Ad, Bd, held] = deal(A, B, B);
    n = size(A, 1);
    if sensors
        held = zeros(n, 0);
    end
    pages = [size(A, 3), size(held, 3)];
    fits = @(M) isnumeric(M) && isreal(M) && size(M, 1) == n && ndims(M) <= 3 && ...
        all(isfinite(M(:)));
    if n == 0 || ~fits(A) || ~fits(held) || size(A, 2) ~= n || any(pages ~= 1 & pages ~= max(pages))
        return
    end
    m = size(held, 2);
    for page = 1:max(pages)
        joint = [A(:, :, min(page, end)), held(:, :, min(page, end)); zeros(m, n + m)];
        joint = expm(joint * sample_time);
        Ad(:, :, page) = joint(1:n, 1:n);
        if ~sensors
            Bd(:, :, page) = joint(1:n, n + 1:end);
        end
    end
end
