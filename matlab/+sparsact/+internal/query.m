function [r, args] = query(command, given, positional)
    % A call that has no answer until it is over.
    started = tic;
    args = sparsact.internal.read_arguments(given, positional, {'TimeLimit', 'Progress'});
    if isfield(args, 'xf') && isfield(args, 'kept') && numel(args.xf) == size(args.kept, 2)
        % A whole target is aimed at as far as the kept directions go.
        args.xf = args.kept * args.xf(:);
    end
    r = sparsact.internal.follow(command, args, started);
    if strcmp(r.status, 'stopped')
        error('sparsact:stopped', 'It was stopped before the answer was ready.');
    end
end
