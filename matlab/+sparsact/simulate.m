function [x, u] = simulate(r, x0, signal, forcing)
    % SIMULATE  Run a regulator or a filter.
    %   [X, U] = sparsact.simulate(R, X0, T) flies a result of sparsact.lqr for T steps from X0.
    %   X is N-by-(T+1) and U is M-by-T. sparsact.simulate(R, X0, T, W) adds the N-by-T noise W.
    %
    %   X = sparsact.simulate(R, X0, Y) runs a result of sparsact.kalman on the M-by-T
    %   measurements Y, from the prediction X0. Those of sensors that are off are not read. X has
    %   the T estimates. sparsact.simulate(R, X0, Y, B * U) adds the effect of known inputs.
    %   If they also reach the sensors, give Y - R.D * U for Y.
    %
    %   Example:
    %     [x, u] = sparsact.simulate(sparsact.lqr([1 0.1; 0 1], eye(2), 1, 1, 1), [1; 0], 30);
    %     sparsact.plot(u, x);
    %
    %   See also sparsact.lqr, sparsact.kalman, sparsact.plot.
    if nargin < 3 || ~isscalar(r) || ~all(isfield(r, {'kind', 'A', 'status'})) || ...
            ~strcmp(r.status, 'ok')
        error('sparsact:usage', 'Give an ok result of lqr or kalman, a state, and what to run.');
    end
    [n, m] = deal(size(r.A, 1), size(r.schedule, 1));
    is_filter = strcmp(r.kind, 'kalman');
    if ~isnumeric(x0) || ~isvector(x0) || numel(x0) ~= n
        error('sparsact:x0', 'x0 must be a vector of %d elements.', n);
    elseif is_filter && ~(isnumeric(signal) && ismatrix(signal) && size(signal, 1) == m)
        error('sparsact:Y', 'Y must have a row for each of the %d sensors.', m);
    elseif is_filter
        steps = size(signal, 2);
    elseif sparsact.internal.is_positive_scalar(signal) && signal == fix(signal)
        steps = double(signal);
    else
        error('sparsact:T', 'T must be a positive whole number of steps.');
    end
    if nargin < 4
        forcing = zeros(n, steps);
    elseif ~isnumeric(forcing) || ~isequal(size(forcing), [n, steps])
        error('sparsact:W', 'W, or B * U, must be %d-by-%d.', n, steps);
    end
    if is_filter
        x = estimate(r, double(x0(:)), double(signal), double(forcing));
        u = [];
    else
        [x, u] = fly(r, double(x0(:)), double(forcing));
    end
end

function matrix = at(pages, step)
    matrix = pages(:, :, mod(step - 1, size(pages, 3)) + 1);
end

function on = channels_on(r, step)
    on = r.schedule(:, mod(step - 1, r.horizon) + 1);
end

function [x, u] = fly(r, x0, noise)
    x = [x0, zeros(size(noise))];
    u = zeros(size(r.schedule, 1), size(noise, 2));
    held = u(:, 1);
    holds = strcmp(r.idle, 'hold');
    for k = 1:size(noise, 2)
        z = x(:, k);
        if holds
            z = [z; held]; %#ok<AGROW>
        end
        u(:, k) = holds * held .* ~channels_on(r, k) - at(r.gains, k) * z;
        held = u(:, k);
        x(:, k + 1) = at(r.A, k) * x(:, k) + at(r.B, k) * held + noise(:, k);
    end
end

function x = estimate(r, prediction, y, forcing)
    x = zeros(size(forcing));
    for k = 1:size(y, 2)
        surprise = y(:, k) - at(r.C, k) * prediction;
        surprise(~channels_on(r, k)) = 0;
        x(:, k) = prediction + at(r.gains, k) * surprise;
        prediction = at(r.A, k) * x(:, k) + forcing(:, k);
    end
end
