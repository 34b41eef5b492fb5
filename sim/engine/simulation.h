#pragma once

#include "sim/engine/outcome.h"
#include "sim/engine/state/journal.h"
#include "sim/scenario/inventory/inventory.h"

namespace iowatt::engine {

/// Those who follow a run. Each may be empty.
struct Observers {
  /// At the end of each window after the warm-up, with the number of volumes that missed an SLO in it, and the
  /// 99th percentile of its latencies.
  std::function<void(const Reading& from, const Reading& to, std::size_t violating, std::optional<Duration> p99)>
      window;
  /// Whenever the meters are read, with a guess from 0 to 1.
  std::function<void(double)> progress;
  /// In order of time, from the start of the warm-up.
  std::function<void(Duration, const Event&)> event;
};

/// Runs the scenario. A process can do this once.
Outcome simulate(const scenario::Scenario& scenario, const scenario::Inventory& inventory, Policy& policy,
                 const Observers& observers = {});

}  // namespace iowatt::engine
