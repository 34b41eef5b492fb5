// Quinlan, "Improved Use of Continuous Attributes in C4.5" (1996).
#include <algorithm>
#include <cmath>
#include <numeric>

#include "learn/classifier.h"
#include "learn/classifiers/entropy_cut.h"

namespace iowatt {
namespace {

class ProbabilityTree final : public Classifier {
public:
  ProbabilityTree(const Dataset& data, std::size_t classes) {
    std::vector<RowIndices> rows(1, RowIndices(data.rows()));
    std::iota(rows[0].begin(), rows[0].end(), 0U);
    std::vector<std::size_t> parents = {0};
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const RowIndices own = std::move(rows[i]);
      Branch& node = nodes_.emplace_back(Branch{count_classes(data, own, classes)});
      // One row's worth of doubt leans toward the parent, so a small leaf says little more than it does.
      for (std::size_t label = 0; label < classes; ++label) {
        const double prior = i == 0 ? 1 / static_cast<double>(classes) : nodes_[parents[i]].probabilities[label];
        node.probabilities[label] = (node.probabilities[label] + prior) / (static_cast<double>(own.size()) + 1);
      }
      auto choice = choose(data, own, classes);
      if (!choice) continue;
      node.feature = choice->feature;
      node.threshold = choice->cut.threshold;
      node.left = rows.size();
      for (RowIndices& side : choice->cut.sides) rows.push_back(std::move(side));
      parents.resize(rows.size(), i);
    }
  }

  std::vector<double> probabilities(std::span<const double> row) const override {
    const Branch* node = nodes_.data();
    while (node->left != 0) node = &nodes_[node->left + (row[node->feature] > node->threshold ? 1 : 0)];
    return node->probabilities;
  }

private:
  struct Branch {
    std::vector<double> probabilities;
    std::size_t feature = 0;
    double threshold = 0;
    std::size_t left = 0;  ///< 0 for a leaf. The right child follows it.
  };
  struct Choice {
    std::size_t feature;
    EntropyCut cut;
  };

  /// The highest gain ratio among the features whose gain is at least the mean.
  static std::optional<Choice> choose(const Dataset& data, const RowIndices& rows, std::size_t classes) {
    const std::size_t least = std::clamp<std::size_t>(rows.size() / (10 * classes), 2, 25);
    std::vector<Choice> choices;
    double total_gain = 0;
    for (std::size_t feature = 0; feature < data.features.size(); ++feature) {
      auto cut = best_entropy_cut(data, rows, feature, classes, least);
      if (!cut) continue;
      // Naming one threshold among many has a cost.
      cut->gain -= std::log2(static_cast<double>(cut->candidates)) / static_cast<double>(rows.size());
      if (cut->gain < 1e-9) continue;
      total_gain += cut->gain;
      choices.push_back({feature, std::move(*cut)});
    }
    if (choices.empty()) return std::nullopt;
    const double mean_gain = total_gain / static_cast<double>(choices.size());
    return std::move(*std::ranges::max_element(choices, {}, [&](const Choice& choice) {
      const auto& [left, right] = choice.cut.sides;
      const double split_bits = class_entropy({static_cast<double>(left.size()), static_cast<double>(right.size())});
      return choice.cut.gain >= mean_gain - 1e-9 ? choice.cut.gain / split_bits : 0;
    }));
  }

  std::vector<Branch> nodes_;
};

}  // namespace

std::unique_ptr<Classifier> fit_c45(const Dataset& data, std::size_t classes) {
  return std::make_unique<ProbabilityTree>(data, classes);
}

}  // namespace iowatt
