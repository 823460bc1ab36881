function [triple, library] = platform(architecture, compiler)
    % The Rust target of an interpreter, and the name of its static library. ARCHITECTURE is
    % MATLAB's computer('arch') or Octave's computer(), and COMPILER is the name of mex's.
    has = @(pattern) ~isempty(regexpi([architecture ' ' compiler], pattern, 'once'));
    if has('aarch64|arm64|^maca64')
        processor = 'aarch64';
    elseif has('^(x86_64|amd64|glnxa64|maci64|win64|mingw64)')
        processor = 'x86_64';
    else
        processor = strtok(architecture, '-');
    end
    library = 'libsparsact.a';
    if has('darwin|^mac')
        triple = [processor '-apple-darwin'];
    elseif has('mingw')
        triple = [processor '-pc-windows-gnu'];
    elseif has('^win')
        triple = [processor '-pc-windows-msvc'];
        library = 'sparsact.lib';
    elseif has('linux|^glnx')
        triple = [processor '-unknown-linux-gnu'];
    else
        triple = regexprep(architecture, '[\d.]+$', '');
    end
end
