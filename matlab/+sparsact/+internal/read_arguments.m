function [args, labels] = read_arguments(given, positional, options, kind)
    % Gathers a call's arguments into the struct that the desk takes. GIVEN holds the plant,
    % then up to one value for each name in POSITIONAL, then name-value pairs. OPTIONS are the
    % names allowed beside those that describe a plant. Only a closed loop gives its KIND.
    % LABELS holds the names that a model has for itself and for its channels.
    is_model = ~isempty(given) && isobject(given{1}) && ~isstring(given{1});
    has_both = nargin == 4 && strcmp(kind, 'lqg');
    is_loops = nargin == 4 && ~isempty(given) && (iscell(given{1}) || isstruct(given{1}));
    next = 2 + ~(is_model || is_loops) * (1 + has_both);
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
    if is_loops
        args = sparsact.internal.read_loops(given{1}, args, kind);
    elseif is_model
        args = sparsact.internal.read_model(given{1}, args, nargin == 4 || ~sensors, ...
                                            sensors || has_both);
        labels = sparsact.internal.read_labels(given{1}, [~sensors, sensors || has_both]);
    elseif has_both
        args.A = sparsact.internal.plain(given{1});
        args.B = sparsact.internal.plain(given{2});
        args.C = sparsact.internal.plain(given{3});
    else
        args.A = sparsact.internal.plain(given{1});
        args.(channels(1 + sensors)) = sparsact.internal.plain(given{2});
    end
end
