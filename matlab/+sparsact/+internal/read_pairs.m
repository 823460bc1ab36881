function options = read_pairs(options, given)
    % Sets the fields of OPTIONS that the name-value pairs GIVEN name, in any letter case.
    known = fieldnames(options).';
    for index = 1:2:numel(given)
        match = known(strcmpi(given{index}, known));
        if ~isscalar(match) || index == numel(given)
            error('sparsact:option', 'Give pairs of name and value: %s.', strjoin(known, ', '));
        end
        options.(match{1}) = sparsact.internal.plain(given{index + 1});
    end
end
