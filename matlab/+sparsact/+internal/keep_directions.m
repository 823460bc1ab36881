function args = keep_directions(args)
    % Makes the most reachable directions the outputs. They are the first eigenvectors of the
    % Gramian with every available channel on.
    if isfield(args, 'C') || (isfield(args, 'Horizon') && ~isscalar(args.Horizon))
        error('sparsact:Directions', 'Directions needs actuators, and one Horizon.');
    end
    sizes = sparsact_gateway('sizes', args);
    [count, total] = deal(args.Directions, sizes.dimension);
    if ~sparsact.internal.is_positive_scalar(count) || ~ismember(count, 1:total)
        error('sparsact:Directions', 'Directions must be a whole number from 1 to %d.', total);
    elseif count == total
        return
    end
    [outputs, what] = deal(eye(size(args.A, 1)), 'states');
    if isfield(args, 'Outputs') && ~isempty(args.Outputs)
        [outputs, what] = deal(args.Outputs, 'outputs');
    end
    [~, ~, directions] = svd(gramian_root(args, sizes.horizon) * outputs.');
    args.kept = directions(:, 1:count).';
    args.Outputs = args.kept * outputs;
    [~, lost] = sort(sum(directions(:, count + 1:end).^2, 2), 'descend');
    named = sprintf(', %d', lost(1:min(8, total - count)));
    message = sprintf(['Only the %d most reachable directions of %d are steered; the %d ' ...
                       'given up lie most in %s%s.'], count, total, total - count, what, ...
                      named(2:end));
    args = sparsact.internal.warn(args, 'directions', message);
end

function root = gramian_root(args, horizon)
    % The Gramian is root' * root, over gain^2 so that an unstable plant does not overflow.
    [n, m] = deal(size(args.A, 1), size(args.B, 2));
    authority = ones(m, 1);
    if isfield(args, 'Weights') && ~isempty(args.Weights)
        authority = 1 ./ sqrt(args.Weights(:));
    end
    if isfield(args, 'Available') && ~isempty(args.Available)
        authority = authority .* reshape(args.Available, m, []);
    end
    [root, gain] = deal(zeros(n), 1);
    for step = 1:horizon
        B = args.B(:, :, min(step, end)) .* authority(:, min(step, end)).';
        stacked = [root * args.A(:, :, min(step, end)).'; gain * B.'];
        largest = max([1; abs(stacked(:))]);
        gain = gain / largest;
        [~, root] = qr(stacked / largest, 0);
    end
end
