#pragma once

#include <string>

#include "core/node.h"
#include "sim/scenario/inventory/inventory.h"

namespace iowatt::testing {

/// A scenario from its text, and its inventory.
struct PlannedRun {
  explicit PlannedRun(const std::string& yaml) : scenario(scenario::read_scenario(parse_yaml(yaml, "test"))) {}

  const scenario::Scenario scenario;
  const scenario::Inventory inventory = scenario::take_inventory(scenario);
};

}  // namespace iowatt::testing
