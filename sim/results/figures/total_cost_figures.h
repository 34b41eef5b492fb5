#pragma once

#include "sim/results/figures/figures.h"
#include "sim/scenario/inventory/inventory.h"

namespace iowatt::results {

/// What hardware costs to buy, or to make.
struct OwnershipCost {
  const char* key;  ///< Its name in a scenario.
  std::optional<double> CostOfOwnership::*per_second;
};

/// The share of that cost, over all the scenario's hosts and drives whether or not they were used, that falls on
/// `duration`. Nothing if none has such a cost. If only some have, it warns that `figure` leaves the others out.
std::optional<double> share_of_ownership(const scenario::Scenario& scenario, const scenario::Inventory& inventory,
                                         Duration duration, const OwnershipCost& cost, std::string_view figure);

/// A run's figures, scaled to a year like it.
struct Yearly {
  Joules energy;
  double energy_carbon_g = 0;
  double embodied_carbon_g = 0;
  double energy_cost = 0;
  double purchase_cost = 0;

  explicit Yearly(const Figures& run);
};

}  // namespace iowatt::results
