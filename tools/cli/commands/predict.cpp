#include <fmt/format.h>

#include "core/strings.h"
#include "learn/tables.h"
#include "tools/cli/command.h"
#include "tools/cli/learning_arguments.h"

namespace iowatt::cli {
namespace {

/// Times the model alone, a row at a time.
double seconds_per_prediction(const Model& model, const Table& table) {
  const Dataset rows = rows_for_model(model, table, true);
  const Stopwatch watch;
  std::size_t count = 0;
  for (; count < rows.rows() || watch.seconds() < 0.2; ++count) model.predict(rows.row(count % rows.rows()));
  return watch.seconds() / static_cast<double>(count);
}

int run_predict(const Arguments& arguments) {
  const Model model = load_model(arguments.positional[0]);
  const std::string missing = to_lower(arguments.get<std::string>("missing", "refuse"));
  const std::vector<std::string> choices = {"refuse", "impute"};
  if (missing != choices[0] && missing != choices[1])
    arguments.node("missing").fail(unknown_name("choice", missing, choices));
  const Table table = read_learning_table(std::span(arguments.positional).subspan(1)).table;
  const std::vector<double> predictions = predict_table(model, table, missing == "impute");
  if (arguments.has("json")) {
    fmt::print("[{}]\n", fmt::join(predictions, ", "));
  } else {
    fmt::print("{}\n", fmt::join(predictions, "\n"));
  }
  if (arguments.has("time")) fmt::print(stderr, "{:.3f} us a row\n", 1e6 * seconds_per_prediction(model, table));
  return 0;
}

}  // namespace

Command predict_command() {
  return {
      "predict",
      "MODEL TABLE...",
      "Print a fitted model's prediction for each row of a table",
      {{"missing", "HOW", "refuse (the default), or impute: a missing value or unknown category takes the usual one"},
       {"time", "", "Also say how long the model takes for one row"},
       {"json", "", "Print a JSON array"}},
      run_predict};
}

}  // namespace iowatt::cli
