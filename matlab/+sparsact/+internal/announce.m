function r = announce(r)
    % Warns of a solve that failed or was cut short.
    if ~strcmp(r.status, 'ok')
        r = sparsact.internal.warn(r, r.status, r.message);
    elseif ~r.finished
        r = sparsact.internal.warn(r, 'stopped', ...
                                   'The solve was stopped early; this is its best so far.');
    end
end
