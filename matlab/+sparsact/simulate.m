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
        options = sparsact.internal.read_pairs(struct('Lost', []), varargin);
        x = estimate(r, plain(x0), plain(signal), plain(forcing), options.Lost);
        [u, y] = deal([]);
        return
    elseif ~sparsact.internal.is_positive_scalar(signal) || signal ~= fix(signal)
        error('sparsact:T', 'T must be a positive whole number of steps.');
    end
    args = sparsact.internal.read_pairs(struct('V', [], 'Lost', [], 'Setpoint', []), varargin);
    [args.result, args.x0, args.T, args.W] = deal(r, plain(x0), plain(signal), plain(forcing));
    flight = sparsact.internal.ask('simulate', args);
    [x, u, y] = deal(flight.states, flight.inputs, flight.readings);
end

function matrix = at(pages, step)
    matrix = pages(:, :, mod(step - 1, size(pages, 3)) + 1);
end

function x = estimate(r, prediction, y, forcing, lost)
    [n, m, steps] = deal(size(r.A, 1), size(r.schedule, 1), size(y, 2));
    if ~isnumeric(prediction) || ~isvector(prediction) || numel(prediction) ~= n
        error('sparsact:x0', 'x0 must be a vector of %d elements.', n);
    elseif ~(isnumeric(y) && ismatrix(y) && size(y, 1) == m)
        error('sparsact:Y', 'Y must have a row for each of the %d sensors.', m);
    end
    forcing = by_step(forcing, [n, steps], 'W', 'W, or B * U,');
    lost = by_step(lost, [m, steps], 'Lost', 'Lost');
    prediction = prediction(:);
    x = zeros(n, steps);
    for k = 1:steps
        surprise = y(:, k) - at(r.C, k) * prediction;
        surprise(~r.schedule(:, mod(k - 1, r.horizon) + 1) | lost(:, k)) = 0;
        x(:, k) = prediction + at(r.gains, k) * surprise;
        prediction = at(r.A, k) * x(:, k) + forcing(:, k);
    end
end

function values = by_step(values, shape, identifier, name)
    if isempty(values)
        values = zeros(shape);
    elseif ~isnumeric(values) || ~isequal(size(values), shape)
        error(['sparsact:' identifier], '%s must be %d-by-%d.', name, shape);
    end
end
