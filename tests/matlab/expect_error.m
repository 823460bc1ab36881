function expect_error(name, call, fragment)
    % The error must be sparsact:NAME, and its message must hold FRAGMENT, by default NAME.
    if nargin < 3
        fragment = name;
    end
    try
        call();
    catch failure
        assert(strcmp(failure.identifier, ['sparsact:' name]), '%s: %s', ...
               failure.identifier, failure.message);
        assert(~isempty(strfind(failure.message, fragment)), '%s', failure.message);
        return
    end
    error('No error for %s.', func2str(call));
end
