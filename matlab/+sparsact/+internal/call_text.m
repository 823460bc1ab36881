function text = call_text(given, rest)
    % A call of design on the plant in GIVEN, with the arguments REST. A large value stands as the
    % name of its option.
    most_shown = 12;
    words = cell(size(rest));
    for index = 1:numel(rest)
        value = rest{index};
        if ischar(value) || isstring(value)
            words{index} = ['''' char(value) ''''];
        elseif (isnumeric(value) || islogical(value)) && ismatrix(value) && ...
                numel(value) <= most_shown
            words{index} = strrep(mat2str(full(value)), 'zeros(0,0)', '[]');
        elseif index > 1
            words{index} = lower(char(rest{index - 1}));
        else
            words{index} = 's';
        end
    end
    plants = {'A, B', 'sys'};
    text = sprintf('sparsact.design(%s, %s)', plants{1 + isobject(given{1})}, strjoin(words, ', '));
end
