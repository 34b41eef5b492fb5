#pragma once

#include <optional>
#include <string>

#include "core/params.h"

namespace iowatt {

/// The keys of a host or a drive that say what it cost to buy and to make.
struct CostOfOwnershipKeys {
  std::optional<double> purchase;
  std::optional<std::string> embodied_carbon;
  std::optional<Duration> service_life;
};

const Params<CostOfOwnershipKeys>& ownership_params();

/// Those costs, spread evenly over the service life. Nothing where none was given.
struct CostOfOwnership {
  std::optional<double> cost_per_s;
  std::optional<double> grams_per_s;
};

/// From the whole map of a host or a drive. Fails on a cost without a service life.
CostOfOwnership ownership_in(const Node& map);

}  // namespace iowatt
