function value = plain(value)
    % Full doubles and character vectors. What is neither is left for the gateway to refuse.
    if isnumeric(value) || islogical(value)
        value = double(full(value));
    elseif isstring(value) && isscalar(value)
        value = char(value);
    elseif isstruct(value) && isscalar(value) && isfield(value, 'schedule')
        value = sparsact.internal.plain(value.schedule);
    end
end
