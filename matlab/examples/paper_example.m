% Example 1 of Ballotta, Joseph and Thete (arXiv:2407.12125): the naive greedy takes channel 7
% last and loses controllability, while the s-sparse greedy keeps it.

A = [0 1 0 0 0; 0 0 0 1 0; 0 0 1 0 0; 0 0 0 0 1; 0 0 0 0 0];
B = [0 0 1 0 0 0 1; 0 0 1 0 0 1 0; 1 0 0 0 1 0 1; 1 1 0 0 0 0 1; 0 0 0 1 0 0 0];

all_on = sparsact.evaluate(A, B, true(7, 5));
fprintf('%-14s %-15s cost %.3g\n', 'fully actuated', '', all_on.costs.tr_inv);

warning_state = warning('off', 'sparsact:rank_deficient');
for method = {'naive-greedy', 's-greedy', 'auto'}
    r = sparsact.design(A, B, 1, 'Method', method{1});
    fprintf('%-14s %-15s cost %.3g (%s)\n', method{1}, mat2str((1:7) * r.schedule), ...
            r.cost, r.status);
end
warning(warning_state);
sparsact.plot(r);
