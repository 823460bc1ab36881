function save_header(file, r, varargin)
    % SAVE_HEADER  Write a schedule or a controller as a C99 header that needs no library.
    %   sparsact.save_header(FILE, R) writes a result of sparsact.design, lqr or kalman, in its
    %   precision and as the sparsact command would. FILE is replaced whole or not at all.
    %
    %   sparsact.save_header(..., Name, Value) sets options:
    %     Prefix        of the identifiers; by default the file's name
    %     Name          the plant's name; 'plant' by default
    %     ChannelNames  a cell array
    %     K, L          for design: what sparsact.gains gives, to add the steering law
    %     B             for kalman: the discrete B, through which known inputs drive the plant
    %
    %   Example:
    %     file = [tempname() '.h'];
    %     sparsact.save_header(file, sparsact.lqr([1 0.1; 0 1], eye(2), 1, 1, 1), 'Prefix', 'plan');
    %     delete(file);
    %
    %   See also sparsact.lqr, sparsact.kalman, sparsact.gains, sparsact.save_schedule.
    if nargin < 2 || ~(ischar(file) || isstring(file))
        error('sparsact:file', 'Give the name of a file, then what to save.');
    elseif ~isscalar(r) || ~all(isfield(r, {'status', 'states', 'sensors', 'warnings'})) || ...
            ~strcmp(r.status, 'ok')
        error('sparsact:schedule', 'Give a result of design, lqr or kalman whose status is ok.');
    end
    options = read_options(char(file), r, varargin);
    values = [law_values(r, options); table_values(r, options)];
    text = template('tables');
    for row = 1:size(values, 1)
        text = strrep(text, ['@' values{row, 1} '@'], num2str(values{row, 2}));
    end
    sparsact.internal.replace_file(char(file), text);
end

function options = read_options(file, r, given)
    [~, stem] = fileparts(file);
    letters = 'uy';
    name = @(channel) sprintf('%c%d', letters(1 + r.sensors), channel - 1);
    names = arrayfun(name, 1:size(r.schedule, 1), 'UniformOutput', false);
    options = struct('Prefix', stem, 'Name', 'plant', 'ChannelNames', {names}, ...
                     'K', [], 'L', [], 'B', []);
    known = fieldnames(options).';
    for index = 1:2:numel(given)
        match = known(strcmpi(given{index}, known));
        if ~isscalar(match) || index == numel(given)
            error('sparsact:option', 'Give pairs of name and value: %s.', strjoin(known, ', '));
        end
        options.(match{1}) = given{index + 1};
    end
    is_text = @(value) ischar(value) || isstring(value);
    if ~is_text(options.Prefix) || ~is_text(options.Name)
        error('sparsact:option', 'Prefix and Name must be text.');
    elseif ~(iscellstr(options.ChannelNames) || isstring(options.ChannelNames)) || ...
            numel(options.ChannelNames) ~= numel(names)
        error('sparsact:ChannelNames', 'ChannelNames must hold %d names.', numel(names));
    end
    options.is_single = isfield(r.options, 'precision') && ...
        any(strcmp(r.options.precision, {'single', 'f32'}));
end

function text = template(name)
    text = fileread(fullfile(sparsact.internal.templates(), [name '.h.in']));
    text = strrep(text, char(13), '');
end

function values = law_values(r, options)
    [m, h] = size(r.schedule);
    n = r.states;
    as_c = @(pages) stack(pages, options.is_single);
    if isfield(r, 'kind')
        rows = sparsact.internal.gain_rows(r);
    elseif isempty(options.K) && isempty(options.L)
        values = {'LAW', ''};
        return
    elseif has_size(options.K, [m, n, h]) && has_size(options.L, [m, r.dimension, h])
        rows = [options.K, options.L];
    else
        error('sparsact:K', 'K and L must be what sparsact.gains gives for this schedule.');
    end
    gains = {'GAINS', as_c(by_slot(rows, r.schedule))};
    if ~isfield(r, 'kind')
        values = [{'LAW', template('steering')}; gains];
    elseif strcmp(r.kind, 'lqr')
        holds = strcmp(r.idle, 'hold') & any(r.schedule, 2);
        values = [{'LAW', template('regulator'); 'HELD', size(rows, 2) - n
                   'HOLDS', list('%d', holds)}; gains];
    else
        known = size(options.B, 2);
        B = options.B;
        if isempty(B)
            B = zeros(n, 1);
        elseif ~has_size(B, [n, known, 1]) && ~has_size(B, [n, known, h])
            error('sparsact:B', 'B must be finite, with %d rows and 1 or %d pages.', n, h);
        end
        values = [{'LAW', template('filter'); 'KNOWN_INPUTS', known; 'B_COLUMNS', size(B, 2)
                   'A', as_c(r.A); 'B', as_c(B); 'C', as_c(r.C)}; gains];
    end
end

function answer = has_size(array, sizes)
    answer = isnumeric(array) && isreal(array) && all(isfinite(array(:))) && ndims(array) < 4 && ...
        isequal([size(array, 1), size(array, 2), size(array, 3)], sizes);
end

function packed = by_slot(rows, schedule)
    % The rows of the channels that are on come first. C has no empty array.
    packed = zeros(max([1, sum(schedule, 1)]), size(rows, 2), size(schedule, 2));
    for step = 1:size(schedule, 2)
        packed(1:sum(schedule(:, step)), :, step) = rows(schedule(:, step), :, step);
    end
end

function values = table_values(r, options)
    [m, h] = size(r.schedule);
    name = regexprep(char(options.Prefix), '[^A-Za-z0-9]', '_');
    if isempty(regexp(name, '^[A-Za-z]', 'once'))
        name = ['schedule_' name];
    end
    channels = by_slot(repmat((0:m - 1).', [1, 1, h]), r.schedule);
    words = ceil(m / 32);
    flags = [r.schedule; false(32 * words - m, h)];
    masks = reshape(2.^(0:31) * reshape(flags, 32, []), words, h);
    outputs = r.states;
    if isfield(r, 'dimension')
        outputs = r.dimension;
    end
    [kinds, indices, reals] = deal({'An actuator', 'A sensor'}, {'uint32_t', 'uint8_t'}, ...
                                   {'double', 'float'});
    names = cellfun(@literal, cellstr(options.ChannelNames), 'UniformOutput', false);
    % The user's own words go in last, so that nothing in them is taken for a key.
    values = {'name', lower(name); 'NAME', upper(name); 'KIND', kinds{1 + r.sensors}
              'SUMMARY', summary(r); 'STATES', r.states; 'INPUTS', m; 'OUTPUTS', outputs
              'HORIZON', h; 'SLOTS', size(channels, 1); 'WORDS', words
              'INDEX', indices{1 + (m < 256)}; 'REAL', reals{1 + options.is_single}
              'MASKS', block(@(step) list('0x%08Xu', masks(:, step)), h)
              'COUNTS', list('%d', sum(r.schedule, 1))
              'CHANNELS', block(@(step) list('%d', channels(:, 1, step)), h)
              'PLANT', literal(char(options.Name)); 'CHANNEL_NAMES', braced(names)};
end

function text = summary(r)
    if isfield(r, 'kind')
        detail = sprintf('Decay: %s a step', number(r.decay));
    else
        detail = sprintf('Method: %s, seed %d', r.options.method, r.options.seed);
    end
    text = sprintf('Cost: %s %s. %s. Plant digest: %s.', ...
                   r.options.cost, number(r.cost), detail, r.plant_digest);
end

function text = number(value)
    % Six significant digits.
    text = short_exponents(sprintf('%.5e', value));
    if value == 0 || (abs(value) >= 1e-3 && abs(value) < 1e6)
        text = sprintf('%.15g', str2double(text) + 0);
    end
end

function text = short_exponents(text)
    text = regexprep(strrep(text, 'e+', 'e'), '(e-?)0(\d)', '$1$2');
end

function text = literal(name)
    % A C99 compiler need take no literal of more than 4,095 characters, escapes included.
    longest = 500;
    bytes = unicode2native(name, 'UTF-8');
    pieces = num2cell(char(bytes(1:min(end, longest))));
    is_escaped = ~ismember(bytes(1:numel(pieces)), uint8(['A':'Z', 'a':'z', '0':'9', ' _-.,()']));
    for index = find(is_escaped)
        pieces{index} = sprintf('\\%03o', bytes(index));
    end
    text = ['"' pieces{:} '"'];
end

function text = braced(items)
    text = ['{' strjoin(items(:).', ', ') '}'];
end

function text = list(format, values)
    text = sprintf([format ', '], values);
    text = ['{' text(1:end - 2) '}'];
end

function text = block(line, count)
    lines = arrayfun(line, 1:count, 'UniformOutput', false);
    text = sprintf('{\n    %s\n}', strjoin(lines, sprintf(',\n    ')));
end

function text = stack(pages, is_single)
    format = '%.16e';
    if is_single
        [format, pages] = deal('%.8ef', single(pages));
    end
    row = @(page, index) list(format, double(full(pages(index, :, page))));
    matrix = @(page) braced(arrayfun(@(index) row(page, index), 1:size(pages, 1), ...
                                     'UniformOutput', false));
    text = short_exponents(block(matrix, size(pages, 3)));
end
