function r = load_schedule(file, m)
    % LOAD_SCHEDULE  Read a schedule file that the sparsact command or sparsact.save_schedule wrote.
    %   R = sparsact.load_schedule(FILE) reads a .json, .mat or .csv file. R has the file's keys
    %   as fields, and R.schedule is M-by-H logical. The gains of a closed loop
    %   come from a .json or .mat file, laid out as sparsact.lqg, lqr and kalman give them.
    %   R = sparsact.load_schedule(FILE, M) gives the number of channels, which a bare JSON list
    %   of channel lists does not hold.
    %
    %   Example:
    %     file = [tempname() '.json'];
    %     sparsact.save_schedule(file, logical([1 0 0; 0 1 1]));
    %     r = sparsact.load_schedule(file);
    %     delete(file);
    %
    %   See also sparsact.save_schedule.
    if nargin < 1 || ~(ischar(file) || isstring(file))
        error('sparsact:file', 'Give the name of a file.');
    elseif nargin > 1 && ~(sparsact.internal.is_positive_scalar(m) && m == fix(m))
        error('sparsact:m', 'm must be a positive whole number.');
    end
    file = char(file);
    [~, ~, extension] = fileparts(file);
    is_json = ~any(strcmpi(extension, {'.mat', '.csv'}));
    try
        if is_json
            r = jsondecode(read_text(file));
        elseif strcmpi(extension, '.mat')
            r = load(file);
        else
            r = read_flags(file);
        end
    catch failure
        error('sparsact:file', 'Cannot read the file %s: %s', file, failure.message);
    end
    if ~isstruct(r)
        r = struct('schedule', {r});
    end
    if isfield(r, 'format_version') && ~isequal(r(1).format_version, 1)
        error('sparsact:file', 'The file %s needs a newer sparsact.', file);
    elseif ~isscalar(r) || ~isfield(r, 'schedule') || isempty(r.schedule) || ...
            ~(is_json || sparsact.internal.is_schedule(r.schedule))
        error('sparsact:file', 'The file %s holds no schedule.', file);
    end
    if nargin < 2 && isfield(r, 'channels') && sparsact.internal.is_positive_scalar(r.channels)
        m = r.channels;
    elseif nargin < 2
        m = [];
    end
    if is_json
        r.schedule = from_lists(r.schedule, m, file);
    end
    r.schedule = logical(r.schedule);
    if is_json && all(isfield(r, {'kind', 'gains'}))
        for side = sparsact.internal.gain_sides(r)
            rows = gain_pages(r.(side.name), r.schedule(side.channels, :), file);
            r.(side.name) = permute(rows, side.order);
        end
    end
    for name = {'cost', 'lower_bound'}
        if ~isfield(r, name{1}) || isempty(r.(name{1}))
            r.(name{1}) = NaN;
        end
    end
    if ~isfield(r, 'status')
        r.status = 'not evaluated';
    end
end

function schedule = read_flags(file)
    % The columns of gains, if there are any, follow those of the flags.
    text = regexprep(read_text(file), '"(gain: )?[^"]*"', '$1label');
    [heading, body] = strtok(text, newline());
    labels = strsplit(heading, ',', 'CollapseDelimiters', false);
    cells = reshape(sscanf(strrep(body, ',', ' '), '%f'), numel(labels), []);
    schedule = cells(2:sum(~strncmp(labels, 'gain: ', 6)), :);
end

function pages = gain_pages(steps, schedule, file)
    % Steps with equally many rows are decoded as one array.
    if ~iscell(steps)
        steps = num2cell(steps, [2 3]);
    end
    pages = [];
    for step = find(any(schedule, 1))
        on = schedule(:, step);
        if step <= numel(steps) && iscell(steps{step})
            steps{step} = padded(steps{step});
        end
        if step > numel(steps) || ~isnumeric(steps{step}) || mod(numel(steps{step}), sum(on)) ~= 0
            error('sparsact:file', 'In the file %s, the gains do not match the schedule.', file);
        end
        rows = reshape(steps{step}, sum(on), []);
        pages(size(on, 1), size(rows, 2), size(schedule, 2) + 1) = 0; %#ok<AGROW>
        pages(on, 1:size(rows, 2), step) = rows; %#ok<AGROW>
    end
    pages = pages(:, :, 1:end - 1);
end

function matrix = padded(rows)
    % Each row of separate loops is as long as its own loop needs.
    matrix = zeros(numel(rows), max(cellfun(@numel, rows)));
    for index = 1:numel(rows)
        matrix(index, 1:numel(rows{index})) = rows{index};
    end
end

function text = read_text(file)
    % A schedule needs only ASCII, so this also drops a byte-order mark and UTF-16's zeros.
    [id, why] = fopen(file, 'r');
    if id < 0
        error('sparsact:file', '%s', why);
    end
    bytes = fread(id, Inf, 'uint8').';
    fclose(id);
    text = char(bytes(bytes > 0 & bytes < 128));
end

function schedule = from_lists(steps, m, file)
    % jsondecode gives lists of equal length as the rows of a matrix.
    if ~iscell(steps)
        steps = num2cell(steps, 2);
    end
    schedule = false(max([m, 1]), numel(steps));
    for step = 1:numel(steps)
        channels = steps{step};
        if ~isnumeric(channels) || any(channels(:) < 0 | channels(:) ~= fix(channels(:))) || ...
                any(channels(:) >= min([m, 2^20])) || numel(unique(channels)) < numel(channels)
            error('sparsact:file', 'In the file %s, step %d has a repeated or invalid channel.', ...
                  file, step);
        end
        schedule(channels + 1, step) = true;
    end
end
