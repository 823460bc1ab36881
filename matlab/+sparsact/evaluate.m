function e = evaluate(varargin)
    % EVALUATE  The rank and costs of any schedule.
    %   E = sparsact.evaluate(A, B, SCHEDULE) or sparsact.evaluate(SYS, SCHEDULE) takes an M-by-H
    %   logical matrix or a result of sparsact.design, and that function's plant options.
    %   sparsact.evaluate(..., SCHEDULE, S) also checks it against the sparsity S. E has:
    %     status       'ok', 'rank-deficient' or 'ill-conditioned'
    %     message      the status in words
    %     rank         the rank of the Gramian W
    %     costs        tr_inv, lambda_min, logdet and tr; NaN if infinite or untrustworthy
    %     mean_energy  trace(inv(W)) / n
    %     volume       det(W) ^ (1 / n)
    %     admissible   true if the schedule keeps the limits
    %     eigenvalues, gramian, reachability
    %
    %   Example:
    %     e = sparsact.evaluate([1 0.1; 0 1], eye(2), [1 0 0; 0 1 1]);
    %     disp(e.costs.tr_inv)
    %
    %   See also sparsact.design.
    e = sparsact.internal.query('evaluate', varargin, {'schedule', 's'});
end
