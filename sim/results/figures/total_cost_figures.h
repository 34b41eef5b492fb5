#pragma once

#include "sim/results/figures/figures.h"
#include "sim/scenario/inventory/inventory.h"

namespace iowatt::results {

/// Adds the run's share of what all the scenario's hosts and drives cost to buy and to make, whether or not they were
/// used. A figure is absent when nothing has such a cost.
void add_ownership_figures(Figures& figures, const scenario::Scenario& scenario, const scenario::Inventory& inventory);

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
