function [args, labels] = read_arguments(given, positional, options, kind)
    % Gathers a call's arguments into the struct that the desk takes. GIVEN holds the plant,
    % then up to one value for each name in POSITIONAL, then name-value pairs. OPTIONS are the
    % names allowed beside those that describe a plant. Only a closed loop gives its KIND.
    % LABELS holds the names that a model has for itself and for its channels.
    is_model = ~isempty(given) && isobject(given{1}) && ~isstring(given{1});
    has_both = nargin == 4 && strcmp(kind, 'lqg');
    next = 2 + ~is_model * (1 + has_both);
    if numel(given) < next - 1
        plants = {'A and B', 'A, B and C'};
        error('sparsact:usage', 'Give the plant first: %s, or an ss model.', plants{1 + has_both});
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
        args.Sensors = double(strcmp(kind, 'kalman'));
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
        args = read_model(given{1}, args, nargin == 4 || ~sensors, sensors || has_both);
        labels = read_labels(given{1}, [~sensors, sensors || has_both]);
    elseif has_both
        args.A = sparsact.internal.plain(given{1});
        args.B = sparsact.internal.plain(given{2});
        args.C = sparsact.internal.plain(given{3});
    else
        args.A = sparsact.internal.plain(given{1});
        args.(channels(1 + sensors)) = sparsact.internal.plain(given{2});
    end
end

function args = read_model(sys, args, has_inputs, has_sensors)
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
        if ~isfield(args, 'D') && has_sensors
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

function labels = read_labels(sys, has_kind)
    % HAS_KIND says whether the inputs, and the outputs, are channels. Of two kinds, one may lack
    % names, and is then numbered as in a header.
    names = {get(sys, 'InputName'), get(sys, 'OutputName')};
    is_named = cellfun(@(own) ~any(cellfun(@isempty, own)), names) & has_kind;
    letters = 'uy';
    for kind = find(has_kind & ~is_named)
        names{kind} = arrayfun(@(k) sprintf('%s%d', letters(kind), k - 1), ...
                               (1:numel(names{kind})).', 'UniformOutput', false);
    end
    names = vertcat(cell(0, 1), names{has_kind & any(is_named)});
    labels = struct('name', char(get(sys, 'Name')), 'channel_names', {names(:).'});
    if isempty(names)
        labels.channel_names = {};
    end
end
