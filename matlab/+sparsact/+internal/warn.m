function r = warn(r, name, message)
    % Warns as sparsact:NAME, and adds the message to the warnings of a result.
    warning(['sparsact:' strrep(name, '-', '_')], '%s', message);
    r.warnings{end + 1} = message;
end
