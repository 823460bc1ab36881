% Draws the pictures of docs/matlab.md. For Octave, from the top of the repository.

pkg('load', 'control');
set(0, 'defaultfigurevisible', 'off');
networked_controller;
names = {'sweep', 'schedule', 'steer'};
heights = [360, 260, 480];
for index = 1:3
    print(index, ['docs/matlab-' names{index} '.png'], '-dpngcairo', '-F:7', ...
          sprintf('-S720,%d', heights(index)));
end
