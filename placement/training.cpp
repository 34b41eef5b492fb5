#include "placement/training.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/strings.h"

namespace iowatt {

Model load_policy_model(const Node& path, const std::vector<std::string>& targets,
                        const std::vector<std::string>& offered) {
  Model model = located(path.where, [&] { return load_model(path.as_path()); });
  if (std::ranges::count(targets, model.target) == 0) {
    path.fail(
        fmt::format("the model predicts {}, and the policy needs {}", quoted(model.target), join(targets, " or ")));
  }
  located(path.where, [&] { return BoundModel(model, offered); });
  return model;
}

BoundModel::BoundModel(Model model, const std::vector<std::string>& offered) : model_(std::move(model)) {
  for (const Feature& feature : model_.features) {
    const auto found = std::ranges::find(offered, feature.name);
    if (found == offered.end()) {
      throw InputError(
          fmt::format("the model of {} reads {}, which the policy does not know before a placement; fit it with "
                      "--features among {}",
                      quoted(model_.target), quoted(feature.name), join(offered, ",")));
    }
    places_.push_back(static_cast<std::size_t>(found - offered.begin()));
  }
}

double BoundModel::predict(std::span<const double> offered) const {
  thread_local std::vector<double> row;
  row.clear();
  for (const std::size_t place : places_) row.push_back(offered[place]);
  return model_.predict(row);
}

}  // namespace iowatt
