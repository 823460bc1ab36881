function answer = is_positive_scalar(value)
    answer = isnumeric(value) && isscalar(value) && isreal(value) && value > 0 && isfinite(value);
end
