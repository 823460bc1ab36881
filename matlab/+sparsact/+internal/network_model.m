function A = network_model(weights, kind)
    % The dynamics of a network from its adjacency matrix.
    if ~ischar(kind) || ~any(strcmpi(kind, {'scaled', 'consensus'}))
        error('sparsact:Network', 'Network must be one of: scaled, consensus.');
    elseif ~isnumeric(weights) || ~isreal(weights) || ~ismatrix(weights) || isempty(weights) || ...
            size(weights, 1) ~= size(weights, 2) || ~all(isfinite(weights(:)))
        error('sparsact:A', 'With Network, A must be one finite square matrix.');
    elseif strcmpi(kind, 'scaled')
        A = weights / (1 + max(abs(eig(weights))));
    elseif any(weights(:) < 0)
        error('sparsact:A', 'For consensus, A must have no negative weight.');
    else
        weights = weights - diag(diag(weights));
        degrees = sum(weights, 2);
        A = eye(size(weights)) - (diag(degrees) - weights) / (1 + max(degrees));
    end
end
