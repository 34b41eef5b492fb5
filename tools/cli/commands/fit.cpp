#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/strings.h"
#include "core/text/text_table.h"
#include "learn/evaluation.h"
#include "learn/parallel.h"
#include "learn/tables.h"
#include "sim/results/figures/json.h"
#include "tools/cli/learning_arguments.h"
#include "tools/cli/trace_arguments.h"
#include "workloads/fio/table.h"

namespace iowatt::cli {
namespace {

constexpr std::array curve_shares = {0.025, 0.05, 0.1, 0.2, 0.4, 0.7, 1.0};

/// One learner, fitted to all rows and judged on rows that it has not seen.
struct FitOutcome {
  Model model;
  double seconds = 0;
  Scores on_training;
  std::optional<Evaluation> held_out;
  std::optional<Scores> on_test;
  std::vector<CurvePoint> curve;
};

struct Validation {
  std::string method;
  std::vector<Split> splits;
};

std::vector<std::string> listed_names(const Arguments& arguments, std::string_view option) {
  std::vector<std::string> names;
  for (const std::string& value : arguments.all(option)) {
    std::vector<std::string> fields;
    if (!split_fields(value, ',', fields)) arguments.node(option).fail("a quote is not closed");
    names.insert(names.end(), fields.begin(), fields.end());
  }
  return names;
}

TableColumns columns_to_fit(const Arguments& arguments, const LearningTable& input) {
  static const auto params =
      Params<TableColumns>().choice("missing", &TableColumns::missing, "", {"refuse", "drop", "impute"});
  TableColumns columns = params.read(arguments.map_for(params));
  columns.target = input.from_fio ? arguments.get<std::string>("target", "cpu_load") : arguments.node("target").text;
  columns.features = listed_names(arguments, "features");
  columns.categories = listed_names(arguments, "categories");
  columns.group = arguments.get<std::string>("group", "");
  if (input.from_fio && columns.features.empty()) {
    columns.features = fio::fio_table_features(input.table);
    if (std::erase(columns.features, columns.target) > 0) columns.features.emplace_back("iodepth");
  }
  return columns;
}

std::vector<std::string> kinds_to_fit(const Arguments& arguments) {
  std::vector<std::string> kinds = listed_names(arguments, "model");
  if (kinds.empty()) kinds = {"mars"};
  if (equal_ignoring_case(kinds[0], "all")) kinds = learner_names();
  for (const Param& setting : learner_params().params()) {
    const auto takes = [&](const std::string& kind) { return learner_takes(kind, setting.name); };
    if (std::ranges::count_if(kinds, takes) == 0 && arguments.has(setting.name)) {
      arguments.node(setting.name).fail(fmt::format("{} has no such setting", printable(join(kinds, " or "))));
    }
  }
  return kinds;
}

Validation validation_of(const Arguments& arguments, const Dataset& data, std::uint64_t seed) {
  const std::string by = data.groups.empty() ? "" : " by group";
  if (arguments.has("repeats") || arguments.has("test_share")) {
    if (arguments.has("folds")) throw InputError("give --folds, or --repeats and --test-share, but not both");
    const auto repeats = arguments.get<std::uint32_t>("repeats", 1, between(1, 1000));
    const double share = arguments.get("test_share", Share(0.25), {0, 0.99, true}).value;
    return {fmt::format("{} random splits{}, {:g}% tested", repeats, by, 100 * share),
            repeated_splits(data.rows(), data.groups, repeats, share, seed)};
  }
  const std::size_t units = data.groups.empty() ? data.rows() : std::ranges::max(data.groups) + 1;
  const auto usual =
      static_cast<std::uint32_t>(arguments.has("test") || units < 2 ? 0 : std::min<std::size_t>(5, units));
  const auto folds = arguments.get("folds", usual, between(0, 1000));
  if (folds == 1) arguments.node("folds").fail("give 2 or more, or 0 for no cross-validation");
  if (folds == 0) return {};
  return {fmt::format("{}-fold cross-validation{}", folds, by), k_fold_splits(data.rows(), data.groups, folds, seed)};
}

Scores score_on_table(const Model& model, const Table& table, bool impute) {
  const std::size_t target = table.column(model.target);
  std::vector<double> truth;
  for (const Table::Row& row : table.rows) truth.push_back(table.number(row, target));
  return score_predictions(truth, predict_table(model, table, impute));
}

results::Json scores_json(const Scores& scores) {
  return {{"r2", scores.r2}, {"mae", scores.mae}, {"rmse", scores.rmse}, {"nrmse", scores.nrmse}};
}

Node settings_of(const Model& model) {
  Node settings = learner_params().write(model.settings);
  std::erase_if(settings.items, [&](const Node& setting) {
    return !learner_takes(model.kind, setting.key) || setting.key == "tune" || setting.key == "seed";
  });
  return settings;
}

results::Json fit_outcome_json(const FitOutcome& outcome, bool with_time) {
  results::Json json = {{"model", outcome.model.kind},
                        {"settings", results::Json::object()},
                        {"training", scores_json(outcome.on_training)}};
  for (const Node& setting : settings_of(outcome.model).items)
    json["settings"][setting.key] = results::Json::parse(setting.text);
  if (with_time) json["fit_s"] = outcome.seconds;
  if (outcome.on_test) json["test"] = scores_json(*outcome.on_test);
  if (outcome.held_out) {
    json["held_out"] = scores_json(outcome.held_out->scores);
    for (const Scores& scores : outcome.held_out->by_split) json["splits"].push_back(scores_json(scores));
    for (std::size_t i = 0; i < outcome.held_out->importance.size(); ++i)
      json["importance"][outcome.model.features[i].name] = outcome.held_out->importance[i];
  }
  for (const CurvePoint& point : outcome.curve) {
    json["curve"].push_back(scores_json(point.scores));
    json["curve"].back()["rows"] = point.rows;
  }
  if (const std::string equation = outcome.model.equation(); !equation.empty()) json["equation"] = equation;
  return json;
}

void print_fit_scores(std::span<const FitOutcome> outcomes, bool with_time) {
  std::vector<std::string> header = {"model", "rows", "R2", "MAE", "RMSE", "NRMSE"};
  if (with_time) header.emplace_back("seconds to fit");
  TextTable table(header);
  for (const FitOutcome& outcome : outcomes) {
    const auto add = [&](const char* rows, const Scores& scores) {
      std::vector<std::string> row = {outcome.model.kind,
                                      rows,
                                      fmt::format("{:.4f}", scores.r2),
                                      fmt::format("{:.4g}", scores.mae),
                                      fmt::format("{:.4g}", scores.rmse),
                                      fmt::format("{:.2f}%", 100 * scores.nrmse)};
      if (with_time) row.push_back(fmt::format("{:.3f}", outcome.seconds));
      table.add(row);
    };
    if (outcome.held_out) add("held out", outcome.held_out->scores);
    if (outcome.on_test) add("test", *outcome.on_test);
    if (outcomes.size() == 1 || (!outcome.held_out && !outcome.on_test)) add("training", outcome.on_training);
  }
  fmt::print("\n{}", table.text());
}

/// A row for each label, and a column for each learner.
void print_by_learner(std::span<const FitOutcome> outcomes, const std::string& title,
                      const std::vector<std::string>& labels,
                      const std::function<std::string(const FitOutcome&, std::size_t)>& cell) {
  std::vector<std::string> header = {title};
  for (const FitOutcome& outcome : outcomes) header.push_back(outcome.model.kind);
  TextTable table(header);
  for (std::size_t i = 0; i < labels.size(); ++i) {
    std::vector<std::string> row = {labels[i]};
    for (const FitOutcome& outcome : outcomes) row.push_back(cell(outcome, i));
    table.add(row);
  }
  fmt::print("\n{}", table.text());
}

void print_fit(std::span<const FitOutcome> outcomes, const Validation& validation, const Arguments& arguments) {
  const Model& first = outcomes[0].model;
  std::vector<std::string> features;
  for (const Feature& feature : first.features) features.push_back(feature.name);
  fmt::print("{} from {}\n{} rows{}\n", printable(first.target), printable(join(features, ", ")), first.rows,
             validation.method.empty() ? "" : "; " + validation.method);
  print_fit_scores(outcomes, arguments.has("time"));
  if (arguments.has("importance")) {
    print_by_learner(outcomes, "fall in R2 when shuffled", features, [](const FitOutcome& of, std::size_t i) {
      return fmt::format("{:.4f}", of.held_out->importance[i]);
    });
  }
  if (arguments.has("curve")) {
    std::vector<std::string> sizes;
    for (const CurvePoint& point : outcomes[0].curve) sizes.push_back(std::to_string(point.rows));
    print_by_learner(outcomes, "NRMSE by rows trained on", sizes, [](const FitOutcome& of, std::size_t i) {
      return fmt::format("{:.2f}%", 100 * of.curve[i].scores.nrmse);
    });
  }
  if (outcomes.size() > 1) return;
  if (const Node settings = settings_of(first); !settings.items.empty())
    fmt::print("\nsettings: {}\n", to_text(settings));
  if (const std::string equation = first.equation(); !equation.empty()) fmt::print("\n{}\n", equation);
}

int run_fit(const Arguments& arguments) {
  const auto threads =
      arguments.has("jobs") ? limit_threads(arguments.get<std::uint32_t>("jobs", 1, between(1, 4096))) : nullptr;
  const std::vector<std::string> kinds = kinds_to_fit(arguments);
  const LearnerOptions options = learner_params().read(arguments.map_for(learner_params()));
  check_output_is_no_input(arguments, arguments.positional);
  check_output_is_no_input(arguments, arguments.all("test"));
  const LearningTable input = read_learning_table(arguments.positional);
  const TableColumns columns = columns_to_fit(arguments, input);
  const Dataset data = dataset_from_table(input.table, columns);
  const Table test = arguments.has("test") ? read_learning_table(arguments.all("test")).table : Table();
  const Validation validation = validation_of(arguments, data, options.seed);
  if (validation.splits.empty() &&
      (arguments.has("importance") || arguments.has("curve") || (kinds.size() > 1 && arguments.has("output")))) {
    throw InputError("--importance, --curve and choosing among models need held-out rows: give --folds or --repeats");
  }

  std::vector<FitOutcome> outcomes;
  for (const std::string& kind : kinds) {
    const Stopwatch watch;
    FitOutcome outcome{fit_model(kind, data, options), watch.seconds()};
    outcome.on_training = score_model(outcome.model, data);
    if (!validation.splits.empty())
      outcome.held_out = evaluate(kind, data, options, validation.splits, arguments.has("importance"));
    if (!test.rows.empty())
      outcome.on_test = score_on_table(outcome.model, test, columns.missing == MissingValues::impute);
    if (arguments.has("curve")) outcome.curve = learning_curve(kind, data, options, validation.splits, curve_shares);
    outcomes.push_back(std::move(outcome));
  }
  if (arguments.has("output")) {
    const Model& best =
        std::ranges::min_element(outcomes, {}, [](const FitOutcome& of) { return of.held_out->scores.rmse; })->model;
    save_model(best, arguments.node("output").text);
    if (outcomes.size() > 1) fmt::print(stderr, "saved {}, which has the least held-out error\n", best.kind);
  }

  if (!arguments.has("json")) {
    print_fit(outcomes, validation, arguments);
    return 0;
  }
  results::Json json = {{"target", data.target}, {"rows", data.rows()}, {"validation", validation.method}};
  for (const Feature& feature : data.features) json["features"].push_back(feature.name);
  for (const FitOutcome& outcome : outcomes) json["models"].push_back(fit_outcome_json(outcome, arguments.has("time")));
  fmt::print("{}", results::json_text(json));
  return 0;
}

}  // namespace

Command fit_command() {
  return {"fit", "TABLE...", "Fit a regression model to a CSV table, or to folders of fio's JSON",
          options_for(learner_params(),
                      {{"target", "COLUMN", "The column to predict (cpu_load for fio's results)"},
                       {"features", "A,B", "The columns to predict it from (all the others)"},
                       {"model", "KIND",
                        "ols, mars (the default), cart, forest, adaboost or gbdt; several, or all, to compare them"},
                       {"output,o", "FILE", "Save the model; of several, the one with the least held-out error"},
                       {"categories", "A,B", "Columns that are categories although they hold numbers"},
                       {"missing", "HOW", "For a row that lacks a value: refuse (the default), drop or impute"},
                       {"folds", "N", "Folds of cross-validation (5); 0 for none"},
                       {"repeats", "N", "Validate on this many random splits, in place of folds"},
                       {"test_share", "SHARE", "What each random split holds out (25%)"},
                       {"group", "COLUMN", "Keep rows with the same value here on one side of each split"},
                       {"test", "TABLE", "Score the model on this table, in place of cross-validation"},
                       {"importance", "", "Show the fall in held-out R2 when each feature is shuffled"},
                       {"curve", "", "Show the held-out error by the number of rows trained on"},
                       {"time", "", "Show how long each fit took"},
                       {"jobs,j", "N", "Threads (all cores)"},
                       {"json", "", "Print JSON"}}),
          run_fit};
}

}  // namespace iowatt::cli
