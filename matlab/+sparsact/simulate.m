function [x, u, y] = simulate(r, x0, signal, forcing, varargin)
    % SIMULATE  Run a controller or a filter.
    %   [X, U, Y] = sparsact.simulate(R, X0, T) flies a result of sparsact.lqg or sparsact.lqr for
    %   T steps from X0. X is N-by-(T+1), U has what the plant got, and Y what each sensor would
    %   read. sparsact.simulate(R, X0, T, W, Name, Value) adds the N-by-T noise or load W, which
    %   may be [], and these, each with a column for each step:
    %     V         the sensors' noise
    %     Lost      true for each channel whose packet is lost; by default none is
    %     Setpoint  a row for each of R.track; one column holds for all steps
    %
    %   X = sparsact.simulate(R, X0, Y) runs a result of sparsact.kalman on the M-by-T
    %   measurements Y, from the prediction X0. Those of sensors that are off are not read. X has
    %   the T estimates. sparsact.simulate(R, X0, Y, B * U) adds the effect of known inputs, and
    %   may be followed by Lost. If they also reach the sensors, give Y - R.D * U for Y.
    %
    %   Example:
    %     [x, u] = sparsact.simulate(sparsact.lqr([1 0.1; 0 1], eye(2), 1, 1, 1), [1; 0], 30);
    %     sparsact.plot(u, x);
    %
    %   See also sparsact.lqg, sparsact.lqr, sparsact.kalman, sparsact.plot.
    if nargin > 0 && isfield(r, 'loops') && ~isfield(r, 'A')
        error('sparsact:usage', 'Separate loops run one by one: give R.loops(K).');
    elseif nargin < 3 || ~isscalar(r) || ~all(isfield(r, {'kind', 'A', 'status'})) || ...
            ~strcmp(r.status, 'ok')
        error('sparsact:usage', ...
              'Give an ok result of lqg, lqr or kalman, a state, and what to run.');
    elseif nargin < 4
        forcing = [];
    end
    plain = @sparsact.internal.plain;
    if strcmp(r.kind, 'kalman')
        args = sparsact.internal.read_pairs(struct('Lost', []), varargin);
        [args.result, args.x0, args.Y, args.W] = deal(r, plain(x0), plain(signal), plain(forcing));
        estimates = sparsact.internal.ask('simulate', args);
        [x, u, y] = deal(estimates.states, [], []);
        return
    elseif ~sparsact.internal.is_positive_scalar(signal) || signal ~= fix(signal)
        error('sparsact:T', 'T must be a positive whole number of steps.');
    end
    args = sparsact.internal.read_pairs(struct('V', [], 'Lost', [], 'Setpoint', []), varargin);
    [args.result, args.x0, args.T, args.W] = deal(r, plain(x0), plain(signal), plain(forcing));
    flight = sparsact.internal.ask('simulate', args);
    [x, u, y] = deal(flight.states, flight.inputs, flight.readings);
end
