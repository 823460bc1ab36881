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
    [packed, args] = sparsact.internal.query('gains', varargin, {'schedule'});
    if max(abs(eig(args.A(:, :, 1)))) > 1.001
        warning('sparsact:unstable', ['The plant is unstable, and these gains are blind within ' ...
                                      'a period; for a controller, use sparsact.lqr.']);
    end
    [m, h] = size(args.schedule);
    rows = zeros(size(packed.values));
    rows(:, args.schedule ~= 0) = packed.values(:, (1:m).' <= sum(args.schedule, 1));
    rows = permute(reshape(rows, [], m, h), [2 1 3]);
    K = rows(:, 1:size(args.A, 1), :);
    L = rows(:, size(args.A, 1) + 1:end, :);
end
