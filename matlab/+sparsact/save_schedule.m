function save_schedule(file, r)
    % SAVE_SCHEDULE  Write a schedule file that the sparsact command reads.
    %   sparsact.save_schedule(FILE, R) writes a result of sparsact.design or
    %   sparsact.load_schedule, or an M-by-H logical, as JSON. In the file, channels count from 0.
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
                'options', 'plant_digest'}
        if isfield(r, name{1})
            lines{end + 1} = sprintf('"%s": %s', name{1}, encode(r.(name{1}))); %#ok<AGROW>
        end
    end
    replace_file(char(file), sprintf('{\n  %s\n}\n', strjoin(lines, sprintf(',\n  '))));
end

function text = encode(value)
    % jsonencode keeps only 15 digits.
    if isnumeric(value) && isscalar(value) && isfinite(value)
        text = sprintf('%.17g', value);
    else
        text = jsonencode(value);
    end
end

function replace_file(file, text)
    [~, unique_name] = fileparts(tempname());
    partial = [file '.' unique_name];
    [id, why] = fopen(partial, 'w');
    if id < 0
        error('sparsact:file', 'Cannot write the file %s: %s.', file, why);
    end
    is_written = fwrite(id, text) == numel(text);
    is_written = fclose(id) == 0 && is_written && ~isfolder(file);
    if is_written && exist('OCTAVE_VERSION', 'builtin')
        % Octave's movefile goes through the shell.
        is_written = rename(partial, file) == 0;
    elseif is_written
        is_written = movefile(partial, file, 'f');
    end
    if ~is_written
        delete(partial);
        error('sparsact:file', 'Cannot write the file %s.', file);
    end
end
