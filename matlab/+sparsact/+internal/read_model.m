function args = read_model(sys, args, has_inputs, has_sensors)
    % HAS_INPUTS says whether B has a part: as the actuators, or as a filter's known inputs.
    if ~isa(sys, 'ss')
        error('sparsact:sys', 'sys must be an ss model; ss(sys) converts a %s.', class(sys));
    end
    E = get(sys, 'e');
    if ~isempty(E) && ~isequal(E, eye(size(E)))
        error('sparsact:sys', 'sys is a descriptor model. Convert it to explicit form first.');
    elseif ismethod(sys, 'hasdelay') && hasdelay(sys)
        error('sparsact:sys', 'sys has delays. Turn them into states first, with absorbDelay.');
    elseif ndims(sys) > 2
        error('sparsact:sys', 'sys must be one model, not an array of them.');
    end
    [args.A, B, args.C, D, sample_time] = ssdata(sys);
    % The options B and D replace the model's own, and its D goes only with its B.
    if has_inputs && ~isfield(args, 'B')
        args.B = B;
        if ~isfield(args, 'D') && has_sensors
            args.D = D;
        end
    end
    args.is_discrete = sample_time ~= 0;
    args.step_time = sample_time;
    has_sample_time = isfield(args, 'SampleTime') && ~isempty(args.SampleTime);
    if ~args.is_discrete && ~has_sample_time
        error('sparsact:SampleTime', 'sys is continuous, so it needs a SampleTime.');
    elseif sample_time > 0 && has_sample_time && ~isequal(args.SampleTime, sample_time)
        error('sparsact:SampleTime', 'SampleTime differs from that of sys, which is discrete.');
    elseif args.is_discrete
        args.SampleTime = [];
    end
end
