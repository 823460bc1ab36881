function [u, x, info] = steer(varargin)
    % STEER  The least-energy inputs from one state to another.
    %   U = sparsact.steer(A, B, SCHEDULE, X0, XF) or sparsact.steer(SYS, SCHEDULE, X0, XF) gives
    %   the M-by-H inputs, zero off the schedule, that take X0 to XF. XF is the origin by
    %   default; with Outputs it is the target for C x. The plant options are those of
    %   sparsact.design. A schedule that cannot steer the plant is an error, and inputs that miss
    %   the target by over 1% of the journey warn as sparsact:miss.
    %
    %   [U, X, INFO] = sparsact.steer(...) also gives the N-by-(H+1) states, and a struct with
    %   inputs, states, energy and final_error.
    %
    %   Example:
    %     [u, x] = sparsact.steer([1 0.1; 0 1], eye(2), [1 0 0; 0 1 1], [1; 0]);
    %     disp(x(:, end))
    %
    %   See also sparsact.design, sparsact.gains, sparsact.plot.
    info = sparsact.internal.query('steer', varargin, {'schedule', 'x0', 'xf'});
    if ~strcmp(info.status, 'ok')
        info = sparsact.internal.warn(info, 'miss', info.message);
    end
    u = info.inputs;
    x = info.states;
end
