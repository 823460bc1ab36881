function r = run_feedback(kind, given, options)
    % What sparsact.lqr and sparsact.kalman share. OPTIONS are the names that only one takes.
    options = [{'MaxUses', 'Groups', 'Schedule', 'Start', 'Method', 'Effort', 'Work', 'Seed', ...
                'Bound', 'NodeLimit', 'Threads', 'TimeLimit', 'Progress'}, options];
    positional = {'Q', 'R', 's'};
    args = sparsact.internal.read_arguments(given, positional, options, strcmp(kind, 'kalman'));
    r = sparsact.internal.ask(kind, args);
    r.periods = [struct('horizon', {}, 'status', {}, 'cost', {}), r.periods{:}];
    r = sparsact.internal.announce(sparsact.internal.spell_cure(r, kind, given, positional));
end
