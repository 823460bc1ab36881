function r = run_feedback(kind, given, options)
    % What sparsact.lqg, lqr and kalman share. OPTIONS are the names that not all of them take.
    options = [{'MaxUses', 'Groups', 'Schedule', 'Start', 'Method', 'Effort', 'Work', 'Seed', ...
                'Bound', 'NodeLimit', 'Threads', 'TimeLimit', 'Progress', 'G', ...
                'ContinuousWeights', 'Delay', 'Loss', 'Lengths', 'MaxGap', 'Regular'}, options];
    positional = {'Q', 'R', 's'};
    [args, labels] = sparsact.internal.read_arguments(given, positional, options, kind);
    args.channel_names = labels.channel_names;
    r = sparsact.internal.ask(kind, args);
    if ~isfield(args, 'loops')
        [r.name, r.channel_names] = deal(labels.name, labels.channel_names);
    end
    if isfield(r, 'loops')
        r.loops = cellfun(@(own) as_result(own, r), r.loops, 'UniformOutput', false);
        r.loops = [r.loops{:}];
    end
    r.packets = [r.packets{:}];
    r.periods = [struct('horizon', {}, 'status', {}, 'cost', {}), r.periods{:}];
    r = sparsact.internal.announce(sparsact.internal.spell_cure(r, kind, given, positional));
end

function own = as_result(own, whole)
    % One of several loops can be run and saved alone.
    [own.options, own.warnings, own.periods] = deal(whole.options, {}, []);
    own.packets = [own.packets{:}];
end
