function r = run_in_slices(command, args, started)
    % Runs a solve, and records how it was asked for. The time limit counts from STARTED.
    r = sparsact.internal.follow(command, args, started);
    r.seconds = toc(started);
    if isfield(args, 's') && numel(args.s) > 1
        r.sparsity = args.s(:).';
    end
    r.options = struct('cost', 'tr-inv', 'method', 'auto', 'effort', 'balanced', 'seed', 0);
    for name = {'Cost', 'Method', 'Effort', 'Seed', 'Work', 'Precision'}
        if isfield(args, name{1}) && ischar(args.(name{1}))
            r.options.(lower(name{1})) = lower(args.(name{1}));
        elseif isfield(args, name{1})
            r.options.(lower(name{1})) = args.(name{1});
        end
    end
end
