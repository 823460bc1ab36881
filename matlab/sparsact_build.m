function library = sparsact_build()
    % SPARSACT_BUILD  Compile the sparsact toolbox. Run it once, from any folder.
    %   It builds the library with cargo, unless the toolbox came packed with one, and links it
    %   statically into the gateway with mex or mkoctfile.
    %   LIBRARY = sparsact_build() also gives the path of the static library.
    %
    %   Example:
    %     sparsact_build
    %
    %   See also sparsact_package, sparsact.design.
    toolbox = fileparts(mfilename('fullpath'));
    is_octave = exist('OCTAVE_VERSION', 'builtin') > 0;
    name = 'libsparsact.a';
    if ispc() && ~is_octave
        name = 'sparsact.lib';
    end
    archive = fullfile(toolbox, 'gateway', name);
    header = fullfile(toolbox, 'gateway', 'sparsact.h');
    if ~isfile(archive)
        root = fileparts(toolbox);
        archive = fullfile(run_cargo(root, is_octave), name);
        header = fullfile(root, 'include', 'sparsact.h');
    end

    % mkoctfile splits paths at spaces, so it works on copies in a temporary folder. Changing
    % folder instead would drop relative entries from Octave's path.
    stage = tempname();
    mkdir(stage);
    guard = onCleanup(@() remove_folder(stage));
    listing = [dir(fullfile(toolbox, 'gateway', '*.c')); dir(fullfile(toolbox, 'gateway', '*.h'))];
    sources = fullfile(toolbox, 'gateway', {listing.name});
    for source = [sources, {header, archive}]
        [~, base, extension] = fileparts(source{1});
        copy_bytes(source{1}, fullfile(stage, [base extension]));
    end
    binary = ['sparsact_gateway.' mexext()];
    link(stage, name, binary, is_octave);
    clear('sparsact_gateway');
    copy_bytes(fullfile(stage, binary), fullfile(toolbox, binary));
    rehash();
    if nargout > 0
        library = archive;
    end
end

function folder = run_cargo(root, is_octave)
    % A desktop launcher often leaves rustup's folder off the path.
    home = getenv('HOME');
    if ispc()
        home = getenv('USERPROFILE');
    end
    for cargo = {'cargo', ['"' fullfile(home, '.cargo', 'bin', 'cargo') '"']}
        [status, ~] = system([cargo{1} ' --version 2>&1']);
        if status == 0
            break
        end
    end
    if status ~= 0
        error('sparsact:build', ['cargo was not found. Install Rust 1.91 or later, with rustup ' ...
                                 'or as Debian''s cargo-web, or use a packed toolbox.']);
    end
    % Octave for Windows is built with MinGW.
    [triple, flag] = deal('');
    if ispc() && is_octave
        triple = 'x86_64-pc-windows-gnu';
        flag = [' --target ' triple];
    end
    build = fullfile(root, 'target', 'matlab');
    [status, output] = system([cargo{1} ' rustc --lib --crate-type staticlib' ...
                               ' --profile c-library --no-default-features --features ffi,std' ...
                               ' --manifest-path "' fullfile(root, 'Cargo.toml') '"' ...
                               ' --target-dir "' build '"' flag ' 2>&1']);
    if status ~= 0
        error('sparsact:build', 'cargo failed. %s\n%s', compiler_advice(is_octave), output);
    end
    folder = fullfile(build, triple, 'c-library');
end

function link(stage, library, binary, is_octave)
    % What Rust's standard library needs of each system.
    if ispc()
        libraries = {'-lkernel32', '-lntdll', '-luserenv', '-lws2_32', '-ldbghelp', '-ladvapi32'};
    elseif ismac()
        libraries = {'-lSystem'};
    else
        libraries = {'-lpthread', '-ldl', '-lm'};
    end
    inputs = [fullfile(stage, {'sparsact_gateway.c', library}), libraries];
    try
        if is_octave
            [output, status] = mkoctfile('--mex', '-o', fullfile(stage, binary), inputs{:});
            assert(status == 0, '%s', ['mkoctfile failed. ' output]);
        else
            mex('-outdir', stage, inputs{:});
        end
    catch failure
        error('sparsact:build', 'The gateway did not compile. %s\n%s', ...
              compiler_advice(is_octave), failure.message);
    end
end

function advice = compiler_advice(is_octave)
    if ispc()
        advice = 'Install Visual Studio''s C++ build tools, then run mex -setup C.';
    elseif ismac()
        advice = 'Install a C compiler with xcode-select --install.';
    elseif is_octave
        advice = 'Install a C compiler and mkoctfile: on Debian, gcc and octave-dev.';
    else
        advice = 'Install a C compiler (on Debian, gcc), then run mex -setup C.';
    end
end

function copy_bytes(source, target)
    % Octave's copyfile goes through the shell. A loaded binary must be replaced, not overwritten.
    from = fopen(source, 'r');
    if isfile(target)
        delete(target);
    end
    to = fopen(target, 'w');
    if from < 0 || to < 0
        error('sparsact:build', 'Cannot copy %s to %s.', source, target);
    end
    fwrite(to, fread(from, Inf, '*uint8'));
    fclose(from);
    fclose(to);
end

function remove_folder(stage)
    delete(fullfile(stage, '*'));
    rmdir(stage);
end
