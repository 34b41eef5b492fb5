#include "learn/tables.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/limits.h"
#include "core/strings.h"

namespace iowatt {
namespace {

bool is_numeric_cell(std::string_view cell) {
  return looks_numeric(trim(cell.substr(0, cell.size() - (cell.ends_with('%') ? 1 : 0))));
}

/// Among a few common categories, one that stands alone may be a slip of the hand.
void warn_of_lone_levels(const Table& table, std::size_t column) {
  std::map<std::string, std::size_t> counts;
  for (const Table::Row& row : table.rows) ++counts[to_lower(row.cells[column])];
  for (const Table::Row& row : table.rows) {
    if (is_missing(row.cells[column]) || counts[to_lower(row.cells[column])] > 1) continue;
    warn(fmt::format("{}: the category {} of column {} is in this row alone", to_text(Location{table.file, row.line}),
                     quoted(row.cells[column]), quoted(table.columns[column])));
  }
}

/// Spellings that differ only in case are one level.
Feature feature_of_column(const Table& table, std::size_t column, bool category) {
  std::size_t present = 0;
  std::size_t numbers = 0;
  for (const Table::Row& row : table.rows) {
    present += is_missing(row.cells[column]) ? 0U : 1U;
    numbers += is_numeric_cell(row.cells[column]) ? 1U : 0U;
  }
  Feature feature{table.columns[column]};
  if (present == 0)
    throw InputError({table.file},
                     fmt::format("column {} is empty: leave it out with --features", quoted(feature.name)));
  if (!category && 2 * numbers > present) return feature;
  std::map<std::string, std::string> levels;
  for (const Table::Row& row : table.rows) {
    if (!is_missing(row.cells[column])) levels.emplace(to_lower(row.cells[column]), row.cells[column]);
    if (levels.size() <= limits::categories) continue;
    throw InputError({table.file},
                     fmt::format("column {} is over the limit of {} categories: leave it out with --features",
                                 quoted(feature.name), limits::categories));
  }
  for (const auto& [key, spelling] : levels) feature.levels.push_back(spelling);
  if (10 * levels.size() <= present) warn_of_lone_levels(table, column);
  return feature;
}

/// NaN when it is missing, or is no level of its category.
double cell_value(const Table& table, const Table::Row& row, std::size_t column, const Feature& feature) {
  const std::string& cell = row.cells[column];
  if (is_missing(cell)) return NAN;
  if (feature.is_category()) {
    const auto level =
        std::ranges::find_if(feature.levels, [&](const std::string& name) { return equal_ignoring_case(name, cell); });
    return level == feature.levels.end() ? NAN : static_cast<double>(level - feature.levels.begin());
  }
  const double value = table.number(row, column);
  if (std::abs(value) > limits::model_value)
    table.fail(row, column, fmt::format("{} is over the limit of {:g}", quoted(cell), limits::model_value));
  return value;
}

std::vector<std::size_t> feature_columns(const Table& table, const TableColumns& columns, std::size_t target) {
  std::vector<std::size_t> chosen;
  for (const std::string& name : columns.features) {
    const std::size_t column = table.column(name);
    if (column == target) throw InputError(fmt::format("{} is the target, and cannot be a feature too", quoted(name)));
    if (std::ranges::count(chosen, column) > 0)
      throw InputError(fmt::format("the feature {} is named twice", quoted(name)));
    chosen.push_back(column);
  }
  const std::size_t group = columns.group.empty() ? target : table.column(columns.group);
  for (std::size_t column = 0; columns.features.empty() && column < table.columns.size(); ++column) {
    if (column != target && column != group) chosen.push_back(table.column(table.columns[column]));
  }
  if (chosen.empty()) throw InputError({table.file}, "the table has no column to be a feature");
  return chosen;
}

void warn_outside_range(const Model& model, std::size_t feature, const Table& table, std::size_t count,
                        std::uint64_t line) {
  const FeatureRange& range = model.ranges[feature];
  warn(fmt::format("{}: {} is outside the range that the model was trained on ({:g} to {:g}), in {} of {} rows",
                   to_text(Location{table.file, line}), quoted(model.features[feature].name), range.low, range.high,
                   count, table.rows.size()));
}

}  // namespace

Dataset dataset_from_table(const Table& table, const TableColumns& columns) {
  const std::size_t target = table.column(columns.target);
  const std::vector<std::size_t> chosen = feature_columns(table, columns, target);
  const std::size_t group = columns.group.empty() ? 0 : table.column(columns.group);
  std::vector<std::size_t> categories;
  for (const std::string& name : columns.categories) categories.push_back(table.column(name));
  Dataset data{.target = table.columns[target]};
  for (const std::size_t column : chosen)
    data.features.push_back(feature_of_column(table, column, std::ranges::count(categories, column) > 0));

  std::map<std::string, std::uint32_t> groups;
  std::vector<double> values(chosen.size());
  for (const Table::Row& row : table.rows) {
    const double y = cell_value(table, row, target, {});
    std::optional<std::size_t> lacking = std::isnan(y) ? std::optional(target) : std::nullopt;
    for (std::size_t i = 0; i < chosen.size(); ++i) {
      values[i] = cell_value(table, row, chosen[i], data.features[i]);
      if (std::isnan(values[i]) && !lacking && columns.missing != MissingValues::impute) lacking = chosen[i];
    }
    if (lacking && columns.missing == MissingValues::refuse)
      table.fail(row, *lacking, "the value is missing: give '--missing drop' or '--missing impute'");
    if (lacking) continue;
    data.add(values, y);
    if (!columns.group.empty()) data.groups.push_back(groups.emplace(row.cells[group], groups.size()).first->second);
  }
  if (data.rows() == 0) throw InputError({table.file}, "every row lacks a value");
  if (data.rows() < table.rows.size())
    warn(fmt::format("{}: rows left out for a missing value: {}", printable(table.file),
                     table.rows.size() - data.rows()));
  if (const auto filled = std::ranges::count_if(data.x, [](double value) { return std::isnan(value); }); filled > 0) {
    warn(fmt::format("{}: missing values that take their column's median or commonest category: {}",
                     printable(table.file), filled));
  }
  return data;
}

Dataset rows_for_model(const Model& model, const Table& table, bool impute) {
  const std::size_t width = model.features.size();
  std::vector<std::size_t> columns;
  for (const Feature& feature : model.features) columns.push_back(table.column(feature.name));
  std::vector<double> values(width);
  std::vector<std::pair<std::size_t, std::uint64_t>> outside(width);  // How many rows, and the line of the first.
  Dataset data{model.features, model.target};
  for (const Table::Row& row : table.rows) {
    for (std::size_t i = 0; i < width; ++i) {
      const Feature& feature = model.features[i];
      values[i] = cell_value(table, row, columns[i], feature);
      if (const std::string& cell = row.cells[columns[i]]; std::isnan(values[i]) && !impute) {
        table.fail(row, columns[i],
                   (is_missing(cell) ? "the value is missing" : unknown_name("category", cell, feature.levels)) +
                       "; '--missing impute' takes the usual value");
      }
      if ((values[i] < model.ranges[i].low || values[i] > model.ranges[i].high) && outside[i].first++ == 0)
        outside[i].second = row.line;
    }
    data.add(values, 0);
  }
  for (std::size_t i = 0; i < width; ++i) {
    if (outside[i].first > 0) warn_outside_range(model, i, table, outside[i].first, outside[i].second);
  }
  return data;
}

std::vector<double> predict_table(const Model& model, const Table& table, bool impute) {
  const Dataset data = rows_for_model(model, table, impute);
  std::vector<double> predictions;
  for (std::size_t row = 0; row < data.rows(); ++row) {
    predictions.push_back(model.predict(data.row(row)));
    if (!std::isfinite(predictions.back()))
      throw InputError({table.file, table.rows[row].line}, "the model gives no finite number for this row");
  }
  return predictions;
}

}  // namespace iowatt
