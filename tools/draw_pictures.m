% Draws the pictures of docs/matlab.md. For Octave, from the top of the repository.

pkg('load', 'control');
set(0, 'defaultfigurevisible', 'off', 'defaultaxesfontsize', 6);
networked_controller;
names = {'sweep', 'schedule', 'steer'};
heights = [400, 520, 520];
for index = 1:3
    print(index, ['docs/matlab-' names{index} '.png'], '-dpngcairo', ...
          sprintf('-S720,%d', heights(index)));
end
