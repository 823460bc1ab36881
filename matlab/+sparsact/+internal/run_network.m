function r = run_network(given, started)
    % Gives a large sparse plant to the solver for networks, as the command does. Its matrices are
    % never made full. R is [] if the call is one for the general solver.
    r = [];
    least_states = 500;
    names = {'Horizon', 'Effort', 'Seed', 'Precision', 'TimeLimit', 'Progress'};
    is_real = @(M) (isnumeric(M) || islogical(M)) && isreal(M) && ismatrix(M);
    if numel(given) < 3 || mod(numel(given), 2) == 0 || size(given{1}, 1) < least_states || ...
            ~all(cellfun(is_real, given(1:3))) || ~isscalar(given{3}) || ...
            any(size(given{1}) ~= size(given{2}, 1))
        return
    end
    args = struct('A', sparse(double(given{1})), 'B', sparse(double(given{2})), ...
                  's', double(full(given{3})), 'warnings', {{}});
    for index = 4:2:numel(given)
        [name, value] = given{index:index + 1};
        if ~(ischar(name) || isstring(name))
            return
        elseif any(strcmpi(name, names))
            args.(names{strcmpi(name, names)}) = sparsact.internal.plain(value);
        elseif ~is_default(name, value)
            return
        end
    end
    % A continuous plant must get its warning, and a bad one its error.
    if trace(args.A) <= 0 && any(nonzeros(args.A) < 0) || ...
            ~all(isfinite([nonzeros(args.A); nonzeros(args.B)]))
        return
    end
    r = sparsact.internal.run_design(args, started, 'network');
    if strcmp(r.status, 'ill-conditioned')
        r = [];
    end
end

function answer = is_default(name, value)
    answer = (strcmpi(name, 'Cost') && isequal(value, 'tr-inv')) || ...
        (strcmpi(name, 'Method') && isequal(value, 'auto'));
end
