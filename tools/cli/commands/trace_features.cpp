#include <fmt/format.h>

#include "core/strings.h"
#include "core/text/fields.h"
#include "sim/results/figures/json.h"
#include "tools/cli/trace_arguments.h"
#include "workloads/analysis/features.h"
#include "workloads/catalog/catalog.h"
#include "workloads/trace/merged_source.h"

namespace iowatt::cli {
namespace {

/// Rows of a volume's name and numbers, as CSV or as a JSON array, written as they come.
class FeatureRows {
public:
  FeatureRows(const Arguments& arguments, std::vector<std::string> columns)
      : output_(arguments.get<std::string>("output", "-")), json_(arguments.has("json")), columns_(std::move(columns)) {
    output_.write(json_ ? "[" : "volume," + join(columns_, ",") + "\n");
  }

  void add(const std::string& volume, std::span<const double> values) {
    if (!json_) return output_.write(fmt::format("{},{}\n", csv_field(volume), fmt::join(values, ",")));
    results::Json row = {{"volume", volume}};
    for (std::size_t i = 0; i < values.size(); ++i) row[columns_[i]] = values[i];
    output_.write(fmt::format("{}\n{}", std::exchange(first_, false) ? "" : ",", trim(results::json_text(row, -1))));
  }

  void commit() {
    if (json_) output_.write("\n]\n");
    output_.commit();
  }

private:
  OutputFile output_;
  bool json_;
  std::vector<std::string> columns_;
  bool first_ = true;
};

void write_gray_box_features(const trace::StreamSet& streams, const Arguments& arguments) {
  const Duration window = arguments.get("window", 1_s, at_least(1e3));
  const double depth = arguments.get("iodepth", 1.0, positive);
  std::vector<analysis::GrayBoxMeter> meters(streams.names.size(),
                                             analysis::GrayBoxMeter(window, arguments.get("page", 4_KiB, positive)));
  Duration last;
  trace::for_each_request(*streams.open(), [&](const Request& request) {
    meters[request.tag].add(request);
    last = request.due;
  });
  FeatureRows rows(arguments, analysis::GrayBoxFeatures::names());
  analysis::GrayBoxFeatures all;
  for (std::size_t i = 0; i < meters.size(); ++i) {
    const Duration length = std::min(last, streams.workload->facts(streams.contexts[i]).length);
    const analysis::GrayBoxFeatures features = meters[i].features(window * (length.value / window.value + 1), depth);
    rows.add(streams.names[i], features.values());
    all += features;
  }
  if (meters.size() > 1) rows.add("all", all.values());
  rows.commit();
}

void write_window_features(const trace::StreamSet& streams, const Arguments& arguments) {
  for (const char* option : {"iodepth", "page"}) {
    if (arguments.has(option)) throw InputError(fmt::format("--{} is for '--set gray-box'", option));
  }
  const Duration window = arguments.get("window", 10_s, at_least(1e3));
  std::vector<std::string> columns = analysis::WindowFeatures::names();
  columns.insert(columns.begin(), "start_s");
  columns.emplace_back("throughput");
  FeatureRows rows(arguments, columns);

  std::vector<analysis::ContainerWindow> containers(streams.names.size());
  Duration start;
  double written = 0;
  const auto close_window = [&] {
    const std::vector<analysis::WindowFeatures> features = analysis::window_features(containers, window, written);
    for (std::size_t i = 0; i < containers.size(); ++i) {
      if (containers[i].requests[0] + containers[i].requests[1] == 0) continue;
      std::vector<double> values = {to_seconds(start)};
      for (const double value : features[i].values) values.push_back(value);
      values.push_back(features[i].throughput);
      rows.add(streams.names[i], values);
      written += containers[i].bytes[1];
      containers[i].clear();
    }
  };
  trace::for_each_request(*streams.open(), [&](const Request& request) {
    if (request.due >= start + window) {
      close_window();
      start = window * (request.due.value / window.value);
    }
    containers[request.tag].add(request);
  });
  close_window();
  rows.commit();
}

int run_trace_features(const Arguments& arguments) {
  const std::string set = to_lower(arguments.get<std::string>("set", "gray-box"));
  const std::vector<std::string> sets = {"gray-box", "windowed"};
  if (set != sets[0] && set != sets[1]) throw InputError(unknown_name("set of features", set, sets));
  const auto workload = load_workload(trace_map(arguments));
  check_output_is_no_input(arguments, workload->files());
  const trace::StreamSet streams(*workload, workload->instances(), 1);
  if (!streams.timed()) throw InputError("features are rates, and this trace has no times");
  (set == sets[0] ? write_gray_box_features : write_window_features)(streams, arguments);
  return 0;
}

}  // namespace

Command trace_features_command() {
  return {"trace features", "TRACE...", "Make a table of features for the learners",
          trace_options({{"set", "NAME",
                          "gray-box (Jaliminche et al., the default): a row per volume; windowed (Dartois et al.): a "
                          "row per volume and busy window"},
                         {"window", "TIME", "Length of a window (1s for gray-box, 10s for windowed)"},
                         {"page", "SIZE", "What sizes and offsets are aligned to (4KiB)"},
                         {"iodepth", "N", "The depth of each volume, which a trace does not show (1)"},
                         {"output,o", "FILE", "Write here, in place of standard output"},
                         {"json", "", "Write JSON, in place of CSV"}},
                        {"loop", "stagger", "depth"}),
          run_trace_features};
}

}  // namespace iowatt::cli
