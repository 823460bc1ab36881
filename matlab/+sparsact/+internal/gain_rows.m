function rows = gain_rows(r)
    % The gains of a closed loop with a row for each channel, as a filter's are in files.
    rows = r.gains;
    if strcmp(r.kind, 'kalman')
        rows = permute(rows, [2 1 3]);
    end
end
