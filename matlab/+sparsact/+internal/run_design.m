function r = run_design(args, started)
    r = sparsact.internal.run_in_slices('design', args, started);
    r.cure = {};
    r.states = size(args.A, 1);
    r.sensors = isfield(args, 'C');
    r.bottleneck_steps = find(r.bottleneck_steps);
    r.bottleneck_actuators = find(r.bottleneck_actuators);
end
