#pragma once

#include <string>
#include <vector>

#include "core/text/table.h"
#include "learn/model.h"

namespace iowatt {

/// What becomes of a row that lacks a feature.
enum class MissingValues { refuse, drop, impute };

struct TableColumns {
  std::string target;
  std::vector<std::string> features;    ///< Empty: all but the target and the group.
  std::vector<std::string> categories;  ///< Categories even where they look like numbers.
  std::string group;
  MissingValues missing = MissingValues::refuse;
};

/// A column is a category unless most of its cells are numbers; a word among numbers is an error.
Dataset dataset_from_table(const Table& table, const TableColumns& columns);

/// The model's features in each row, with a target of 0. It finds columns by name, and warns outside the model's
/// ranges. With `impute`, a missing value or an unknown category takes the model's stand-in; without, it fails.
Dataset rows_for_model(const Model& model, const Table& table, bool impute);

/// A prediction for each of those rows.
std::vector<double> predict_table(const Model& model, const Table& table, bool impute);

}  // namespace iowatt
