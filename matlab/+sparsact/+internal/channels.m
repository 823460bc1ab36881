function m = channels(args)
    % The number of actuators or sensors, and at least 1.
    if isfield(args, 'C')
        m = max(size(args.C, 1), 1);
    else
        m = max(size(args.B, 2), 1);
    end
end
