#pragma once

#include <string>
#include <vector>

#include "core/node.h"
#include "core/request.h"
#include "learn/tables.h"

namespace iowatt {

/// How to make a model by simulation: an experiment of `iowatt profile`, and what to fit to its table.
struct Recipe {
  std::string experiment;
  Node options = Node::map();  ///< The experiment's keys. A drive is given as its DriveModel::parameters().
  TableColumns columns;
  std::string learner = "forest";
  LearnerOptions settings;
};

/// The model file that a policy is given, which must predict one of `targets` from features that are `offered`.
Model load_policy_model(const Node& path, const std::vector<std::string>& targets,
                        const std::vector<std::string>& offered);

/// A model that picks the features it needs, by name, from those that a policy offers.
class BoundModel {
public:
  /// Fails when the model needs one that is not offered.
  BoundModel(Model model, const std::vector<std::string>& offered);

  double predict(std::span<const double> offered) const;

private:
  Model model_;
  std::vector<std::size_t> places_;
};

/// What an operator learns from running a workload alone on a test bench.
struct SoloRun {
  Duration length;
  std::vector<Request> requests;  ///< As blktrace gives them: `due` is when each was issued.
  IoRates rates;                  ///< What it got. The depth is its own, and 0 for an open loop.
  Duration mean_latency;
};

}  // namespace iowatt
