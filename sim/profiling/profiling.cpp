#include "sim/profiling/profiling.h"

#include <fmt/core.h>

#include <cmath>

#include "core/strings.h"
#include "learn/parallel.h"

namespace iowatt::profiling {

#define EXPERIMENT(file) Experiment file##_experiment();
#include "sim/profiling/experiments.inc"
#undef EXPERIMENT

const std::vector<Experiment>& experiments() {
  static const std::vector<Experiment> all = {
#define EXPERIMENT(file) file##_experiment(),
#include "sim/profiling/experiments.inc"
#undef EXPERIMENT
  };
  return all;
}

const Experiment& find_experiment(const Node& name) {
  std::vector<std::string> names;
  for (const Experiment& experiment : experiments()) {
    if (equal_ignoring_case(experiment.name, name.as_text())) return experiment;
    names.push_back(experiment.name);
  }
  name.fail(unknown_name("experiment", name.text, names));
}

Table empty_table(std::vector<std::string> columns) {
  return {.file = "the training table",
          .columns = std::move(columns),
          .has_header = true,
          .decimal_mark = DecimalMark::point};
}

void add_row(Table& table, std::vector<std::string> labels, std::span<const double> numbers) {
  for (const double number : numbers) labels.push_back(std::isnan(number) ? "" : fmt::format("{:.7g}", number));
  table.rows.push_back({table.rows.size() + 2, std::move(labels)});
}

Table table_of_parts(std::vector<std::string> columns, std::size_t count,
                     const std::function<Table(std::size_t)>& part) {
  std::vector<Table> parts(count);
  for_each_in_parallel(count, [&](std::size_t i) { parts[i] = part(i); });
  Table table = empty_table(std::move(columns));
  for (Table& rows : parts) {
    for (Table::Row& row : rows.rows) add_row(table, std::move(row.cells), {});
  }
  return table;
}

std::string csv_text(const Table& table) {
  std::string text = join(table.columns, ",") + '\n';
  for (const Table::Row& row : table.rows) {
    for (const std::string& cell : row.cells) {
      text += cell.empty() || looks_numeric(cell) ? cell : csv_field(cell);
      text += &cell == &row.cells.back() ? '\n' : ',';
    }
  }
  return text;
}

}  // namespace iowatt::profiling
