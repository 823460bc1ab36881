function r = kalman(varargin)
    % KALMAN  A repeating sensor schedule together with its filter's gains.
    %   R = sparsact.kalman(A, C, Q, R, S) reads at most S of the M sensors of y = C x + v at each
    %   step, for the least mean squared error in predicting x(k+1) = A x(k) + w(k). Q and R are
    %   the covariances of w and v.
    %
    %   R = sparsact.kalman(SYS, Q, R, S) takes an ss model. Its B, which R.B gives as
    %   sampled, is that of the known inputs in the header of sparsact.save_header.
    %
    %   The options and the result are those of sparsact.lqr, but for Idle and Noise. The update
    %   of step k is x = x + R.gains(:, :, k) * (y - C * x); a sensor that is off has no gain.
    %
    %   Example:
    %     r = sparsact.kalman([1 0.1; 0 1], eye(2), 0.01, 1, 1);
    %     disp(r.schedule)
    %
    %   See also sparsact.lqr, sparsact.simulate, sparsact.plot.
    r = sparsact.internal.run_feedback('kalman', varargin, {});
end
