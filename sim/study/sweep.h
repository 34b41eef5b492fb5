#pragma once

#include <string>
#include <vector>

#include "core/node.h"

namespace iowatt::study {

/// A scenario as the user gave it.
struct StudySource {
  std::string file;
  std::string folder;  ///< Where its relative paths start.
  std::string text;
  std::vector<std::string> settings;  ///< KEY=VALUE.
  std::string settings_folder;        ///< Where theirs start.

  static StudySource load(const std::string& path, std::vector<std::string> settings);
};

/// The runs of a scenario: each combination of its swept values, the last key changing fastest. The values of
/// `case` are named maps of keys that change together.
class Sweep {
public:
  explicit Sweep(const StudySource& source);

  std::size_t size() const { return size_; }
  /// A map of the swept keys.
  Node parameters(std::size_t run) const;
  /// "policy=spread,seed=2", or the title when nothing is swept.
  std::string name(std::size_t run) const;
  /// For `read_scenario`.
  Node scenario(std::size_t run) const;

  /// The whole study as one scenario, with its settings applied.
  Node resolved() const;
  const std::string& title() const { return title_; }
  const std::string& description() const { return description_; }
  /// Empty for the first policy.
  const std::string& baseline() const { return baseline_; }

private:
  Node swept_values(std::size_t run) const;
  void add_axes(const Node& map, const std::string& prefix);
  void apply_setting(const std::string& setting, const std::string& folder);
  void add_replications();
  void check_baseline(const Node& baseline) const;

  Node base_;
  std::vector<Node> axes_;      ///< Each a list, under its dotted key.
  std::vector<Node> settings_;  ///< Those within a swept value.
  std::size_t size_ = 1;
  std::string title_;
  std::string description_;
  std::string baseline_;
};

/// Sets a value by its dotted path. An item of a list goes by its number from 0, by its `name`, or by `*` for all.
void set_by_path(Node& scenario, const std::string& path, const Node& value);

}  // namespace iowatt::study
