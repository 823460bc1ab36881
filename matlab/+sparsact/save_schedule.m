function save_schedule(file, r)
    % SAVE_SCHEDULE  Write a schedule file that the sparsact command reads.
    %   sparsact.save_schedule(FILE, R) writes a result of sparsact.design, lqg, lqr, kalman or
    %   load_schedule, or an M-by-H logical, as JSON. In the file, channels count from 0.
    %   FILE is replaced whole or not at all.
    %
    %   Example:
    %     file = [tempname() '.json'];
    %     sparsact.save_schedule(file, sparsact.design([1 0.1; 0 1], eye(2), 1));
    %     delete(file);
    %
    %   See also sparsact.load_schedule.
    if nargin < 2 || ~(ischar(file) || isstring(file))
        error('sparsact:file', 'Give the name of a file, then what to save.');
    end
    if ~isstruct(r)
        r = struct('schedule', {r});
    end
    if ~isscalar(r) || ~isfield(r, 'schedule') || ~sparsact.internal.is_schedule(r.schedule)
        error('sparsact:schedule', 'The schedule must be a logical matrix, or a result with one.');
    end
    steps = cell(1, size(r.schedule, 2));
    for step = 1:numel(steps)
        channels = sprintf('%d,', find(r.schedule(:, step)) - 1);
        steps{step} = ['[' channels(1:end - 1) ']'];
    end
    lines = {'"format_version": 1', ['"schedule": [' strjoin(steps, ',') ']'], ...
             sprintf('"channels": %d', size(r.schedule, 1))};
    for name = {'status', 'cost', 'lower_bound', 'optimal', 'rank', 'sparsity', 'horizon', ...
                'options', 'plant_digest', 'kind', 'idle', 'decay', 'round_robin_cost', ...
                'actuators', 'delay', 'loss', 'margins', 'cost_parts'}
        if isfield(r, name{1})
            lines{end + 1} = sprintf('"%s": %s', name{1}, encode(r.(name{1}))); %#ok<AGROW>
        end
    end
    if all(isfield(r, {'kind', 'gains'})) && ~isempty(r.gains)
        for side = sparsact.internal.gain_sides(r)
            lists = gain_lists(permute(r.(side.name), side.order), r.schedule(side.channels, :));
            lines{end + 1} = sprintf('"%s": %s', side.name, lists); %#ok<AGROW>
        end
    end
    text = sprintf('{\n  %s\n}\n', strjoin(lines, sprintf(',\n  ')));
    sparsact.internal.replace_file(char(file), text);
end

function text = gain_lists(rows, schedule)
    % For each step, a row for each channel that is on.
    list = @(items) ['[' strjoin(items, ',') ']'];
    row = @(j, k) list(arrayfun(@encode, rows(j, :, k), 'UniformOutput', false));
    step = @(k) list(arrayfun(@(j) row(j, k), find(schedule(:, k)).', 'UniformOutput', false));
    text = list(arrayfun(step, 1:size(schedule, 2), 'UniformOutput', false));
end

function text = encode(value)
    % jsonencode keeps only 15 digits.
    if isnumeric(value) && isscalar(value) && isfinite(value)
        text = sprintf('%.17g', value);
    else
        text = jsonencode(value);
    end
end
