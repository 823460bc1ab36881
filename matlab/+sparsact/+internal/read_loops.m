function args = read_loops(loops, args, kind)
    % Adds separate loops to a call's ARGS. A weight or a noise in ARGS is for each loop that has
    % none of its own.
    if isstruct(loops)
        loops = num2cell(loops);
    end
    shared = struct('Sensors', args.Sensors);
    for name = intersect(fieldnames(args).', own_names(kind))
        shared.(name{1}) = args.(name{1});
        args = rmfield(args, name{1});
    end
    if isfield(args, 'SampleTime')
        shared.SampleTime = args.SampleTime;
    end
    args.loops = cell(1, numel(loops));
    for index = 1:numel(loops)
        try
            args.loops{index} = read_loop(loops{index}, shared, kind);
        catch failure
            error(failure.identifier, 'In loop %d: %s', index, failure.message);
        end
    end
end

function names = own_names(kind)
    names = struct('lqr', {{'N', 'Noise'}}, 'lqg', {{'N', 'Noise', 'SensorNoise', 'D'}}, ...
                   'kalman', {{'ErrorWeight', 'B', 'D'}});
    names = [{'Q', 'R', 'G'}, names.(kind)];
end

function own = read_loop(given, own, kind)
    if isobject(given)
        given = struct('sys', {given});
    elseif ~isstruct(given) || ~isscalar(given)
        error('sparsact:loops', 'A loop must be a struct or an ss model.');
    end
    known = unique([{'sys', 'name', 'channel_names', 'A', 'B', 'C', 'D', 'Groups', 'Loss', ...
                     'Delay', 'Track', 'Lengths', 'MaxGap'}, own_names(kind)]);
    for field = fieldnames(given).'
        name = known(strcmpi(strrep(field{1}, '_', ''), strrep(known, '_', '')));
        if isempty(name)
            error('sparsact:loops', 'Unknown field ''%s''. The fields are: %s.', ...
                  field{1}, strjoin(known, ', '));
        elseif isobject(given.(field{1})) || ~isempty(given.(field{1}))
            own.(name{1}) = sparsact.internal.plain(given.(field{1}));
        end
    end
    has_kind = ~strcmp(kind, {'kalman', 'lqr'});
    if isfield(own, 'sys')
        labels = sparsact.internal.read_labels(own.sys, has_kind);
        own = sparsact.internal.read_model(own.sys, rmfield(own, 'sys'), true, has_kind(2));
        for name = setdiff(fieldnames(labels), fieldnames(own)).'
            own.(name{1}) = labels.(name{1});
        end
    end
    if ~has_kind(2) && isfield(own, 'D')
        own = rmfield(own, 'D');
    end
end
