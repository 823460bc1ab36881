function seconds = time_limit(args)
    seconds = Inf;
    if isfield(args, 'TimeLimit')
        seconds = args.TimeLimit;
    end
    if ~sparsact.internal.is_positive_scalar(seconds) && ~isequal(seconds, Inf)
        error('sparsact:TimeLimit', 'TimeLimit must be a positive number of seconds.');
    end
end
