function a = analyze(varargin)
    % ANALYZE  What a plant allows, before any schedule is designed.
    %   INFO = sparsact.analyze(A, B), sparsact.analyze(A, B, S) or sparsact.analyze(SYS, ...)
    %   takes the plant options of sparsact.design, and its TimeLimit and Progress. INFO has these
    %   fields, each [] where it does not exist:
    %     controllable, controllable_dimension, rank_a, rank_b
    %     min_sparsity              the least S at any horizon
    %     kernel_index              the least k with rank(A^k) = rank(A^(k+1))
    %     horizon_bounds            the paper's bracket on the least horizon for S
    %     min_horizon               the least horizon for S
    %     min_sparsity_for_horizon  the least S for Horizon
    %
    %   Example:
    %     info = sparsact.analyze([0 1 0; 0 0 0; 0 0 0], eye(3), 2);
    %     disp(info.min_horizon)
    %
    %   See also sparsact.design.
    a = sparsact.internal.query('analyze', varargin, {'s'});
end
