% What a call of sparsact.design adds to the solve. Run it with matlab/ on the path.

A = diag(linspace(0.5, 1, 12)) + diag(ones(11, 1), 1) / 4;
B = cos((1:12).' * (1:4));
calls = 500;
[whole, solve] = deal(zeros(1, calls));
for call = 1:calls
    started = tic;
    r = sparsact.design(A, B, 2, 'Horizon', 20, 'Effort', 'fast');
    whole(call) = toc(started);
    solve(call) = r.seconds;
end
fprintf('%s: the call takes %.2f ms; the solve in it, %.2f ms\n', ...
        r.status, 1e3 * median(whole), 1e3 * median(solve));
