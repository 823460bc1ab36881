function r = query(call, given, positional)
    % A call that has no answer until it is over.
    args = sparsact.internal.read_arguments(given, positional, {'TimeLimit', 'Progress'});
    r = sparsact.internal.ask(call, args);
end
