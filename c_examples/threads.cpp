// Shares one design among threads. The answer is that of a single solve.

#include "quadrotor.h"
#include <sparsact.h>

#include <cstdio>
#include <thread>
#include <vector>

namespace {

struct Answer {
    std::vector<uint8_t> schedule;
    sparsact_result_f32 result;
};

Answer design(const sparsact_problem_f32 &problem, uint32_t workers)
{
    const size_t bytes = sparsact_workspace_size_f32(problem.states, problem.inputs, problem.horizon);
    std::vector<std::vector<unsigned char>> workspaces(workers, std::vector<unsigned char>(bytes));
    std::vector<std::thread> threads;
    for (uint32_t worker = 0; worker < workers; worker++) {
        threads.emplace_back([&, worker] {
            sparsact_options_f32 options;
            sparsact_default_options_f32(&options, sizeof options);
            options.worker = worker;
            options.workers = workers;
            void *workspace = workspaces[worker].data();
            if (sparsact_begin_f32(&problem, &options, workspace, bytes) == SPARSACT_OK) {
                while (sparsact_advance_f32(workspace, UINT64_MAX) == SPARSACT_RUNNING) {}
            }
        });
    }
    for (std::thread &thread : threads) thread.join();

    for (uint32_t worker = 1; worker < workers; worker++) {
        sparsact_merge_f32(workspaces[0].data(), workspaces[worker].data());
    }
    Answer answer{std::vector<uint8_t>(problem.horizon * problem.inputs), {}};
    answer.result.size = sizeof answer.result;
    answer.result.status = sparsact_best_f32(workspaces[0].data(), answer.schedule.data(), &answer.result);
    return answer;
}

} // namespace

int main()
{
    quadrotor plant;
    quadrotor_at_hover(&plant);
    const sparsact_problem_f32 problem =
        SPARSACT_PROBLEM(STATES, ROTORS, 2, 20, plant.a[0], plant.b[0], SPARSACT_ROW_MAJOR);
    const Answer alone = design(problem, 1), shared = design(problem, 3);
    const bool is_same = alone.schedule == shared.schedule && alone.result.cost == shared.result.cost;
    std::printf("%s, cost %g, %s schedule on 1 and 3 threads\n", sparsact_status_text(shared.result.status),
        static_cast<double>(shared.result.cost), is_same ? "the same" : "another");
    return shared.result.status != SPARSACT_OK || !is_same;
}
