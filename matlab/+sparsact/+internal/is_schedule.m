function answer = is_schedule(value)
    answer = (islogical(value) || isnumeric(value)) && ismatrix(value) && ~isempty(value) && ...
        all(value(:) == 0 | value(:) == 1);
end
