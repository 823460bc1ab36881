function [A, B] = small_plant()
    A = [1 1 0; 0 1 1; 1 0 0];
    B = [1 0; 0 0; 1 1];
end
