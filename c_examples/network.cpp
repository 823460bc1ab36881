// A ring of 640 nodes that average with their neighbours, designed on three threads.

#include <atomic>
#include <cstdio>
#include <sparsact.h>
#include <thread>
#include <vector>

enum { NODES = 640, SPARSITY = 160, HORIZON = 6, THREADS = 3 };

// A real program would keep a pool of threads.
static void share(uint32_t parts, void (*task)(void *, uint32_t), void *context, void *)
{
    std::atomic<uint32_t> next(0);
    std::vector<std::thread> threads;
    for (int thread = 0; thread < THREADS; thread++) {
        threads.emplace_back([&] {
            for (uint32_t part = next++; part < parts; part = next++) task(context, part);
        });
    }
    for (auto &thread : threads) thread.join();
}

int main()
{
    std::vector<uint32_t> a_starts{0}, a_rows, counting{0};
    std::vector<double> a_values, ones(NODES, 1.0);
    for (uint32_t node = 0; node < NODES; node++) {
        a_rows.insert(a_rows.end(), {(node + NODES - 1) % NODES, node, (node + 1) % NODES});
        a_values.insert(a_values.end(), {0.1, 0.8, 0.1});
        a_starts.push_back(3 * (node + 1));
        counting.push_back(node + 1);
    }
    sparsact_network_f64 network = {sizeof network, NODES, NODES, SPARSITY, HORIZON, 0,
        a_starts.data(), a_rows.data(), a_values.data(), counting.data(), counting.data(), ones.data(), share, nullptr};
    sparsact_options_f64 options;
    sparsact_default_options_f64(&options, sizeof options);
    options.effort = SPARSACT_EFFORT_FAST;
    std::vector<uint8_t> schedule(HORIZON * NODES);
    std::vector<uint8_t> workspace(sparsact_network_workspace_size_f64(NODES, NODES, HORIZON, a_starts.back()));
    sparsact_result_f64 result = sparsact_result_f64();
    result.size = sizeof result;

    const int status = sparsact_network_design_f64(&network, &options, schedule.data(), &result, workspace.data(), workspace.size());
    std::printf("%s, cost %.17g\n", sparsact_status_text(status), result.cost);
    return status;
}
