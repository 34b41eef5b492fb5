#include "sim/study/one_run.h"

#include <malloc.h>
#include <sys/mman.h>

#include <filesystem>
#include <limits>

#include "core/files.h"
#include "core/strings.h"
#include "placement/run_listener.h"
#include "sim/engine/simulation.h"
#include "sim/profiling/training.h"
#include "sim/results/energy_floor.h"
#include "sim/results/ownership_figures.h"
#include "sim/results/run_detail.h"
#include "sim/results/run_figures.h"
#include "sim/results/run_sheets.h"
#include "sim/scenario/feasibility.h"

namespace iowatt {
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
  const Scenario scenario = read_scenario(sweep.scenario(run));
  if (const Bytes least = check_size(scenario); least > 12_MiB)
    prefer_huge_pages(std::min(1536_MiB, 8_MiB * (least.value >> 21)));
  const Inventory inventory = take_inventory(scenario);
  PolicyContext context{.random = Random(scenario.seed).fork("policy"),
                        .interval = scenario.turn_interval(),
                        .window = scenario.window_length(),
                        .drive_models = inventory.drive_models};
  context.rules = scenario.rules();
  offer_training(context);
  const std::unique_ptr<Policy> policy = scenario.policy.make(context);

  std::filesystem::create_directories(folder);
  Sheet windows(folder + "/" + windows_file);
  const auto add_window = [&](const Reading& from, const Reading& to, std::size_t violating,
                              std::optional<Duration> p99) { add_window_row(windows, name, from, to, violating, p99); };
  Sheet events(folder + "/" + events_file);
  name_event_columns(events);
  const auto add_event = [&](Duration time, const Event& event) { add_event_row(events, name, time, event); };
  const Outcome outcome = simulate(scenario, inventory, *policy, {add_window, progress, add_event});
  windows.commit();
  events.commit();
  write_run_sheets(folder, name, inventory, outcome);
  Figures figures = figures_of(inventory, outcome);
  if (const std::optional<Joules> floor = energy_floor(scenario, inventory, outcome))
    figures.set("floor_j", floor->value);
  add_ownership_figures(figures, scenario, inventory);
  const Json result = {{"version", 1},
                       {"run", run_json(name, figures, json_of(sweep.parameters(run)))},
                       {"detail", detail_of(inventory, outcome)}};
  if (auto* listener = dynamic_cast<RunListener*>(policy.get())) {
    listener->run_ended(outcome.warm_up + outcome.duration,
                        {outcome.accounts.energy.total(), outcome.accounts.violated},
                        trim(json_text(result.at("run"), -1)));
  }
  write_atomically(folder + "/" + result_file, json_text(result, -1));
}

}  // namespace iowatt
