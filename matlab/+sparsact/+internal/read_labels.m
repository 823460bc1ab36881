function labels = read_labels(sys, has_kind)
    % HAS_KIND says whether the inputs, and the outputs, are channels. Of two kinds, one may lack
    % names, and is then numbered as in a header.
    names = {get(sys, 'InputName'), get(sys, 'OutputName')};
    is_named = cellfun(@(own) ~any(cellfun(@isempty, own)), names) & has_kind;
    letters = 'uy';
    for kind = find(has_kind & ~is_named)
        names{kind} = arrayfun(@(k) sprintf('%s%d', letters(kind), k - 1), ...
                               (1:numel(names{kind})).', 'UniformOutput', false);
    end
    names = vertcat(cell(0, 1), names{has_kind & any(is_named)});
    labels = struct('name', char(get(sys, 'Name')), 'channel_names', {names(:).'});
    if isempty(names)
        labels.channel_names = {};
    end
end
