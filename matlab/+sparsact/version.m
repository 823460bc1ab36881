function text = version()
    % VERSION  The version of the sparsact library.
    %   TEXT = sparsact.version() gives it as 'major.minor.patch'.
    %
    %   Example:
    %     disp(sparsact.version())
    text = sparsact_gateway('version');
end
