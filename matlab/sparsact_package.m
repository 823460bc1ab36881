function files = sparsact_package(folder)
    % SPARSACT_PACKAGE  Pack the toolbox for people without Rust.
    %   FILES = sparsact_package(FOLDER) builds the toolbox and writes two files to FOLDER, by
    %   default the current one:
    %     sparsact-VERSION.zip     unzip it, and add the folder to the path
    %     sparsact-VERSION.tar.gz  for Octave: pkg install it, then pkg load sparsact
    %   Both hold the gateway for this interpreter and its static library, and those of the other
    %   desktop platforms if make toolbox has built them. There sparsact_build needs only a C
    %   compiler.
    %
    %   Example:
    %     sparsact_package(tempdir())
    %
    %   See also sparsact_build.
    if nargin < 1
        folder = pwd();
    end
    library = sparsact_build();
    toolbox = fileparts(mfilename('fullpath'));
    root = fileparts(toolbox);
    name = ['sparsact-' sparsact.version()];
    stage = tempname();
    package = fullfile(stage, name);
    contents = fullfile(package, 'inst');
    mkdir(contents);
    guard = onCleanup(@() remove_tree(stage));

    for item = {'+sparsact', 'gateway', 'examples', 'sparsact_build.m', ...
                ['sparsact_gateway.' mexext()]}
        copyfile(fullfile(toolbox, item{1}), fullfile(contents, item{1}));
    end
    add_libraries(fullfile(contents, 'gateway', 'lib'), library, root);
    copyfile(fullfile(root, 'include', 'sparsact.h'), fullfile(contents, 'gateway'));
    copyfile(fullfile(root, 'LICENSE'), fullfile(package, 'COPYING'));
    write_lines(fullfile(package, 'INDEX'), ...
                {'sparsact >> Sparse actuator scheduling', 'Control', ' sparsact_build'});
    write_lines(fullfile(package, 'DESCRIPTION'), ...
                {'Name: sparsact', ['Version: ' sparsact.version()], ...
                 ['Date: ' datestr(now(), 'yyyy-mm-dd')], 'Author: The sparsact contributors', ...
                 'Maintainer: The sparsact contributors', 'Title: Sparse actuator scheduling', ...
                 'Description: Chooses which actuators to drive at each step.', ...
                 'Depends: octave (>= 7.1.0)', 'License: MIT'});
    tar(fullfile(stage, [name '.tar']), name, stage);
    gzip(fullfile(stage, [name '.tar']));

    movefile(contents, fullfile(stage, 'sparsact'));
    copyfile(fullfile(root, 'LICENSE'), fullfile(stage, 'sparsact'));
    zip(fullfile(stage, [name '.zip']), 'sparsact', stage);
    if ~isfolder(folder)
        mkdir(folder);
    end
    files = fullfile(folder, {[name '.zip'], [name '.tar.gz']});
    movefile(fullfile(stage, [name '.zip']), files{1});
    movefile(fullfile(stage, [name '.tar.gz']), files{2});
end

function add_libraries(folder, own, root)
    % Cargo leaves a library in TRIPLE/PROFILE, and make in target/desk/TRIPLE.
    [~, triple] = fileparts(fileparts(fileparts(own)));
    mkdir(fullfile(folder, triple));
    copyfile(own, fullfile(folder, triple));
    for architecture = {'glnxa64', 'aarch64-linux', 'mingw64', 'win64', 'maci64', 'maca64'}
        [triple, name] = sparsact.internal.platform(architecture{1}, '');
        built = fullfile(root, 'target', 'desk', triple, name);
        if isfile(built)
            [~, ~] = mkdir(fullfile(folder, triple));
            copyfile(built, fullfile(folder, triple));
        end
    end
end

function write_lines(file, lines)
    id = fopen(file, 'w');
    fprintf(id, '%s\n', lines{:});
    fclose(id);
end

function remove_tree(folder)
    if exist('OCTAVE_VERSION', 'builtin')
        confirm_recursive_rmdir(false, 'local');
    end
    rmdir(folder, 's');
end
