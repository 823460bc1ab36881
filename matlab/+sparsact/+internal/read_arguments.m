function [args, labels] = read_arguments(given, positional, options, is_filter)
    % Gathers a call's arguments into the struct that the desk takes. GIVEN holds the plant,
    % then up to one value for each name in POSITIONAL, then name-value pairs. OPTIONS are the
    % names allowed beside those that describe a plant. Only a closed loop gives IS_FILTER.
    % LABELS holds the names that a model has for itself and for its channels.
    is_model = ~isempty(given) && isobject(given{1}) && ~isstring(given{1});
    next = 3 - is_model;
    if numel(given) < next - 1
        error('sparsact:usage', 'Give the plant first: A and B, or an ss model.');
    end
    args = struct();
    for name = positional
        if next <= numel(given) && ~ischar(given{next}) && ~isstring(given{next})
            args.(name{1}) = sparsact.internal.plain(given{next});
            next = next + 1;
        end
    end
    names = [{'Horizon', 'Available', 'MaxSwitches', 'SampleTime', 'Precision', 'Network'}, ...
             options];
    if nargin < 4
        names = [names, {'Weights', 'Outputs', 'Sensors', 'Directions'}];
    else
        args.Sensors = double(is_filter);
    end
    for index = next:2:numel(given)
        name = sparsact.internal.plain(given{index});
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
        args.(names{match}) = sparsact.internal.plain(given{index + 1});
    end

    sensors = isfield(args, 'Sensors') && isequal(args.Sensors, 1);
    channels = 'BC';
    labels = struct('name', '', 'channel_names', {{}});
    if is_model
        args = read_model(given{1}, args, nargin == 4 || ~sensors);
        labels = read_labels(given{1}, sensors);
    else
        args.A = sparsact.internal.plain(given{1});
        args.(channels(1 + sensors)) = sparsact.internal.plain(given{2});
    end
end

function args = read_model(sys, args, has_inputs)
    % HAS_INPUTS says whether B has a part: as the actuators, or as a filter's known inputs.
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
    [args.A, B, args.C, D, sample_time] = ssdata(sys);
    % The options B and D replace the model's own, and its D goes only with its B.
    if has_inputs && ~isfield(args, 'B')
        args.B = B;
        if ~isfield(args, 'D') && isfield(args, 'Sensors') && isequal(args.Sensors, 1)
            args.D = D;
        end
    end
    args.is_discrete = sample_time ~= 0;
    has_sample_time = isfield(args, 'SampleTime') && ~isempty(args.SampleTime);
    if ~args.is_discrete && ~has_sample_time
        error('sparsact:SampleTime', 'sys is continuous, so it needs a SampleTime.');
    elseif sample_time > 0 && has_sample_time && ~isequal(args.SampleTime, sample_time)
        error('sparsact:SampleTime', 'SampleTime differs from that of sys, which is discrete.');
    elseif args.is_discrete
        args.SampleTime = [];
    end
end

function labels = read_labels(sys, sensors)
    properties_of = {'InputName', 'OutputName'};
    names = get(sys, properties_of{1 + sensors});
    if any(cellfun(@isempty, names))
        names = {};
    end
    labels = struct('name', char(get(sys, 'Name')), 'channel_names', {names(:).'});
end
