#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "core/params.h"
#include "core/text/table.h"

namespace iowatt::profiling {

/// A way to make a training table by simulation. The same options give the same table on any number of threads.
struct Experiment {
  std::string name;
  std::string summary;
  const ParamTable* params = nullptr;
  std::function<Table(const Node& options)> run;
  /// The files that it reads with these options, other than drives. Empty when it never reads any.
  std::function<std::vector<std::string>(const Node& options)> inputs;
};

/// The entry of an experiment whose options are a struct. `params` must outlive it.
template <class Options>
Experiment experiment_of(std::string name, std::string summary, const Params<Options>& params,
                         Table (*run)(const Options&)) {
  return {std::move(name), std::move(summary), &params,
          [&params, run](const Node& options) { return run(params.read(options)); }};
}

const std::vector<Experiment>& experiments();
/// Fails, at `name`, with the nearest one.
const Experiment& find_experiment(const Node& name);

/// A table with these columns and no rows yet.
Table empty_table(std::vector<std::string> columns);
/// Adds a row of `labels`, then `numbers`. NaN leaves its cell empty.
void add_row(Table& table, std::vector<std::string> labels, std::span<const double> numbers);
/// The rows of `part(0)` to `part(count - 1)`, which run in parallel.
Table table_of_parts(std::vector<std::string> columns, std::size_t count,
                     const std::function<Table(std::size_t)>& part);
std::string csv_text(const Table& table);

}  // namespace iowatt::profiling
