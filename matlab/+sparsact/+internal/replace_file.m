function replace_file(file, text)
    % Replaces a file whole or not at all.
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
