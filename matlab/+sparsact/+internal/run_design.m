function r = run_design(args, started, command)
    if nargin < 3
        command = 'design';
    end
    r = sparsact.internal.run_in_slices(command, args, started);
    r.cure = {};
    r.states = size(args.A, 1);
    r.sensors = isfield(args, 'C');
    for name = intersect({'bottleneck_steps', 'bottleneck_actuators'}, fieldnames(r).')
        r.(name{1}) = find(r.(name{1}));
    end
end
