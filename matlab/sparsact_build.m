function library = sparsact_build()
    % SPARSACT_BUILD  Compile the sparsact toolbox. Run it once, from any folder.
    %   It links the library statically into the gateway, with the C compiler that mex or
    %   mkoctfile uses. A packed toolbox holds the library; in a source checkout cargo builds it.
    %   LIBRARY = sparsact_build() also gives the path of the static library.
    %
    %   Example:
    %     sparsact_build
    %
    %   See also sparsact_package, sparsact.design.
    toolbox = fileparts(mfilename('fullpath'));
    is_octave = exist('OCTAVE_VERSION', 'builtin') > 0;
    [triple, name] = this_platform(is_octave);
    advice = compiler_advice(is_octave);
    root = fileparts(toolbox);
    archive = fullfile(toolbox, 'gateway', 'lib', triple, name);
    header = fullfile(toolbox, 'gateway', 'sparsact.h');
    if isfile(fullfile(root, 'Cargo.toml')) && ~isfile(header)
        archive = fullfile(run_cargo(root, triple, advice), name);
        header = fullfile(root, 'include', 'sparsact.h');
    elseif ~isfile(archive)
        error('sparsact:build', ['This toolbox holds no library for %s. Use one from ' ...
                                 'make toolbox, or a source checkout.'], triple);
    end
    if ispc() && ~is_octave
        % This is the extension that mex takes for a library there, with either compiler.
        name = 'sparsact.lib';
    end

    % mkoctfile splits paths at spaces, so it works on copies in a temporary folder. Changing
    % folder instead would drop relative entries from Octave's path.
    stage = tempname();
    mkdir(stage);
    guard = onCleanup(@() remove_folder(stage));
    listing = [dir(fullfile(toolbox, 'gateway', '*.c')); dir(fullfile(toolbox, 'gateway', '*.h'))];
    sources = fullfile(toolbox, 'gateway', {listing.name});
    for source = [sources, {header}]
        [~, base, extension] = fileparts(source{1});
        copy_bytes(source{1}, fullfile(stage, [base extension]));
    end
    copy_bytes(archive, fullfile(stage, name));
    binary = ['sparsact_gateway.' mexext()];
    link(stage, name, binary, is_octave, advice);
    clear('sparsact_gateway');
    copy_bytes(fullfile(stage, binary), fullfile(toolbox, binary));
    rehash();
    if nargout > 0
        library = archive;
    end
end

function [triple, name] = this_platform(is_octave)
    compiler = '';
    if is_octave
        architecture = computer();
    else
        architecture = computer('arch');
        selected = mex.getCompilerConfigurations('C', 'Selected');
        if isempty(selected)
            error('sparsact:build', 'mex has no C compiler. %s', compiler_advice(is_octave));
        end
        compiler = selected(1).Name;
    end
    [triple, name] = sparsact.internal.platform(architecture, compiler);
end

function command = find_cargo()
    % A desktop launcher often leaves rustup's and Homebrew's folders off the path.
    if ispc()
        commands = {'cargo', ['"' fullfile(getenv('USERPROFILE'), '.cargo', 'bin', 'cargo') '"']};
    else
        % MATLAB puts its own old libraries on the loader's path, and cargo cannot start with them.
        commands = {['env -u LD_LIBRARY_PATH -u LD_PRELOAD ' ...
                     'PATH="$PATH:$HOME/.cargo/bin:/opt/homebrew/bin:/usr/local/bin" cargo']};
    end
    for index = 1:numel(commands)
        command = commands{index};
        [status, ~] = system([command ' --version 2>&1']);
        if status == 0
            return
        end
    end
    error('sparsact:build', ['cargo was not found. Install Rust 1.91 or later, with rustup, ' ...
                             'Homebrew or as Debian''s cargo-web, or use a packed toolbox.']);
end

function folder = run_cargo(root, triple, advice)
    % The target is the interpreter's, which need not be cargo's own.
    build = fullfile(root, 'target', 'matlab');
    [status, output] = system([find_cargo() ' rustc --lib --crate-type staticlib' ...
                               ' --profile c-library --no-default-features' ...
                               ' --features desk-library' ...
                               ' --manifest-path "' fullfile(root, 'Cargo.toml') '"' ...
                               ' --target-dir "' build '" --target ' triple ' 2>&1']);
    if status ~= 0
        error('sparsact:build', 'cargo failed. It may need: rustup target add %s. %s\n%s', ...
              triple, advice, output);
    end
    folder = fullfile(build, triple, 'c-library');
end

function link(stage, library, binary, is_octave, advice)
    libraries = {};
    if ~ispc() && ~ismac()
        libraries = {'-lpthread'};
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
        error('sparsact:build', 'The gateway did not compile. %s\n%s', advice, failure.message);
    end
end

function advice = compiler_advice(is_octave)
    if ispc() && is_octave
        advice = 'Octave''s installer brings the C compiler; start Octave from its own shortcut.';
    elseif ispc()
        advice = 'Install the MinGW-w64 add-on or Visual Studio, then run mex -setup C.';
    elseif ismac()
        advice = 'Install Xcode for its C compiler, then run: sudo xcodebuild -license accept.';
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
