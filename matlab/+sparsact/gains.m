function [K, L] = gains(varargin)
    % GAINS  The steering law of a schedule, for any start and target.
    %   [K, L] = sparsact.gains(A, B, SCHEDULE) or sparsact.gains(SYS, SCHEDULE) gives one page
    %   for each step. The least-energy input of step k, from X0 at step 1 to XF, is
    %   K(:, :, k) * X0 + L(:, :, k) * XF. The plant options are those of sparsact.design.
    %   Gains that miss in a simulation are an error.
    %
    %   Example:
    %     [K, L] = sparsact.gains([1 0.1; 0 1], eye(2), [1 0 0; 0 1 1]);
    %     disp(K(:, :, 1) * [1; 0] + L(:, :, 1) * [0; 0])
    %
    %   See also sparsact.steer.
    law = sparsact.internal.query('gains', varargin, {'schedule'});
    K = law.gains(:, 1:law.states, :);
    L = law.gains(:, law.states + 1:end, :);
end
