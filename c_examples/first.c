#include <sparsact.h>
#include <stdio.h>

int main(void)
{
    static const double a[2][2] = {{1, 0.1}, {0, 1}}, b[2][2] = {{0.005, 0.1}, {0.1, 0}};
    static unsigned char workspace[SPARSACT_WORKSPACE_F64(2, 2, 4)];
    /* 2 states, 2 inputs, 1 of them at a time, 4 steps */
    sparsact_problem_f64 problem = SPARSACT_PROBLEM(2, 2, 1, 4, a[0], b[0], SPARSACT_ROW_MAJOR);
    sparsact_result_f64 result = {.size = sizeof result};
    uint8_t schedule[4][2];
    int status = sparsact_design_f64(&problem, NULL, schedule[0], &result, workspace, sizeof workspace);
    printf("%s, cost %g\n", sparsact_status_text(status), result.cost);
    return status;
}
