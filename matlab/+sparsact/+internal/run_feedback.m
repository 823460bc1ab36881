function r = run_feedback(kind, given, options)
    % What sparsact.lqr and sparsact.kalman share. OPTIONS are the names that only one takes.
    options = [{'MaxUses', 'Groups', 'Schedule', 'Start', 'Method', 'Effort', 'Work', 'Seed', ...
                'Bound', 'NodeLimit', 'Threads', 'TimeLimit', 'Progress', 'G', ...
                'ContinuousWeights'}, options];
    positional = {'Q', 'R', 's'};
    is_filter = strcmp(kind, 'kalman');
    [args, labels] = sparsact.internal.read_arguments(given, positional, options, is_filter);
    r = sparsact.internal.ask(kind, args);
    [r.name, r.channel_names] = deal(labels.name, labels.channel_names);
    r.periods = [struct('horizon', {}, 'status', {}, 'cost', {}), r.periods{:}];
    r = sparsact.internal.announce(sparsact.internal.spell_cure(r, kind, given, positional));
end
