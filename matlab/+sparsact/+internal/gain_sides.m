function sides = gain_sides(r)
    % For each field of a closed loop that holds gains: its name, its rows of the schedule, and the
    % order of dimensions that gives each channel a row, as in files.
    channels = 1:size(r.schedule, 1);
    sides = struct('name', 'gains', 'channels', channels, 'order', [1 2 3]);
    if strcmp(r.kind, 'kalman')
        sides.order = [2 1 3];
    elseif all(isfield(r, {'filter_gains', 'actuators'}))
        sides.channels = channels(channels <= r.actuators);
        sides(2) = struct('name', 'filter_gains', 'channels', channels(channels > r.actuators), ...
                          'order', [2 1 3]);
    end
end
