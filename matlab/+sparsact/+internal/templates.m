function folder = templates()
    % The folder of the C header's templates: a packed toolbox's copy, or else the command's own.
    toolbox = fileparts(fileparts(fileparts(mfilename('fullpath'))));
    folder = fullfile(toolbox, 'templates');
    if ~isfolder(folder)
        folder = fullfile(fileparts(toolbox), 'src', 'bin', 'sparsact', 'report', 'templates');
    end
end
