#include "sim/study/executors/one_run.h"

#include <malloc.h>
#include <sys/mman.h>

#include <filesystem>
#include <limits>

#include "core/files/files.h"
#include "core/strings.h"
#include "placement/run_listener.h"
#include "sim/engine/simulation.h"
#include "sim/profiling/training.h"
#include "sim/results/figures/run_detail.h"
#include "sim/results/figures/run_figures.h"
#include "sim/results/figures/warnings.h"
#include "sim/results/tables/run_tables.h"
#include "sim/scenario/inventory/feasibility.h"

namespace iowatt::study {
namespace {

/// A step visits all of a large fleet's small objects, and misses the TLB at most of them. This grows the heap ahead of
/// need and asks for huge pages there. It takes no memory until it is used, and changes nothing if it is refused.
void prefer_huge_pages(Bytes size) {
  constexpr int default_most_mappings = 65'536;
  mallopt(M_TRIM_THRESHOLD, std::numeric_limits<int>::max());
  mallopt(M_MMAP_MAX, 0);
  if (void* room = std::aligned_alloc((2_MiB).value, size.value)) {
    madvise(room, size.value, MADV_HUGEPAGE);
    std::free(room);
  }
  mallopt(M_MMAP_MAX, default_most_mappings);
}

}  // namespace

void perform_run(const Sweep& sweep, std::size_t run, const std::string& folder,
                 const std::function<void(double)>& progress) {
  const std::string name = sweep.name(run);
  const scenario::Scenario scenario = scenario::read_scenario(sweep.scenario(run));
  if (const Bytes least = scenario::check_size(scenario); least > 12_MiB)
    prefer_huge_pages(std::min(1536_MiB, 8_MiB * (least.value >> 21)));
  const scenario::Inventory inventory = scenario::take_inventory(scenario);
  PolicyContext context{.random = Random(scenario.seed).fork("policy"),
                        .interval = scenario.scheduling_interval(),
                        .window = scenario.window_length(),
                        .drive_models = inventory.drive_models};
  context.rules = scenario.rules();
  profiling::offer_training(context);
  const std::unique_ptr<Policy> policy = scenario.policy.make(context);

  std::filesystem::create_directories(folder);
  results::TableWriter windows(folder + "/" + results::windows_file);
  const auto add_window = [&](const engine::Reading& from, const engine::Reading& to, std::size_t violating,
                              std::optional<Duration> p99) {
    results::add_window_row(windows, name, from, to, violating, p99);
  };
  results::TableWriter events(folder + "/" + results::events_file);
  results::name_event_columns(events);
  const auto add_event = [&](Duration time, const engine::Event& event) {
    results::add_event_row(events, name, time, event);
  };
  const engine::Outcome outcome = engine::simulate(scenario, inventory, *policy, {add_window, progress, add_event});
  windows.commit();
  events.commit();
  results::write_run_tables(folder, name, inventory, outcome);
  const results::Figures figures = results::figures_of(scenario, inventory, outcome);
  results::Json result = {{"version", 1},
                          {"run", results::run_json(name, figures, json_of(sweep.parameters(run)))},
                          {"detail", results::detail_of(inventory, outcome)}};
  result["run"]["warnings"] = results::warnings_of(inventory, outcome);
  if (auto* listener = dynamic_cast<RunListener*>(policy.get())) {
    listener->run_ended(outcome.warm_up + outcome.duration,
                        {outcome.accounts.energy.all.total(), outcome.accounts.slo.violated},
                        trim(results::json_text(result.at("run"), -1)));
  }
  write_atomically(folder + "/" + result_file, results::json_text(result, -1));
}

}  // namespace iowatt::study
