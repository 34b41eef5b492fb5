#include "workloads/monitor/prometheus_answers.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/limits.h"
#include "core/strings.h"
#include "core/text/fields.h"
#include "workloads/monitor/json_walk.h"

namespace iowatt::monitor {
namespace {

/// data.result[] are the series, each with its `metric` and its `values`: pairs of a time and a string.
class AnswerVisitor : public JsonVisitor {
public:
  AnswerVisitor(const std::string& file, PrometheusAnswers& answers) : file_(file), answers_(answers) {}

  void value(JsonPath path, std::string_view text) override {
    if (path[0] == "error") throw InputError("Prometheus answered with an error: " + quoted(text));
    if (path[0] == "warnings") warn(fmt::format("{}: Prometheus warned: {}", printable(file_), quoted(text)));
    if (path.size() == 2 && path[1] == "resultType" && text != "matrix")
      throw InputError("this answer holds one instant: ask /api/v1/query_range");
    if (path.size() == 5 && path[3] == "metric") labels_[path[4]] = text;
    if (path.size() == 6 && path[3] == "values") pair_.emplace_back(text);
    if (pair_.size() > 2 || labels_.size() > 1000) throw InputError("this is no series of Prometheus");
  }

  void close(JsonPath path) override {
    if (path.size() == 5 && path[3] == "values") add_point();
    if (path.size() == 3 && path[1] == "result") add_series();
  }

  std::size_t series_found = 0;

private:
  void add_point() {
    if (pair_.size() != 2) throw InputError("a point needs a time and a value");
    const std::optional<double> seconds = parse_decimal(pair_[0]);
    const std::optional<double> value = parse_decimal(pair_[1]);
    if (!(seconds >= 0 && seconds < 4e9)) throw InputError(quoted(pair_[0]) + " is not a time in Unix seconds");
    if (value && std::abs(*value) < 1e30) {
      points_.push_back({1_ms * std::llround(*seconds * 1000), *value});
    } else if (equal_ignoring_case(pair_[1], "nan") || to_lower(pair_[1]).ends_with("inf")) {
      warn(fmt::format("{}: points that are NaN or infinite are left out", printable(file_)));
    } else {
      throw InputError(quoted(pair_[1]) + " is not a number, or is out of range");
    }
    pair_.clear();
    if (++answers_.points > limits::monitored_values || answers_.series.size() > limits::monitored_names) {
      throw InputError(fmt::format("the answers are over the limit of {} points or {} series", limits::monitored_values,
                                   limits::monitored_names));
    }
  }

  void add_series() {
    using Point = PrometheusAnswers::Point;
    const PrometheusAnswers::Labels labels = std::exchange(labels_, {});
    if (points_.empty()) return;
    std::vector<Point>& all = answers_.series[labels];
    all.insert(all.end(), points_.begin(), points_.end());
    points_.clear();
    std::ranges::stable_sort(all, {}, &Point::time);
    const auto differs = [](const Point& a, const Point& b) { return a.time == b.time && a.value != b.value; };
    if (std::ranges::adjacent_find(all, differs) != all.end())
      throw InputError("two series have the same labels and different values: query the counters as they are");
    const auto same_time = [](const Point& one, const Point& other) { return one.time == other.time; };
    all.erase(std::unique(all.begin(), all.end(), same_time), all.end());
    ++series_found;
  }

  const std::string& file_;
  PrometheusAnswers& answers_;
  PrometheusAnswers::Labels labels_;
  std::vector<PrometheusAnswers::Point> points_;
  std::vector<std::string> pair_;
};

}  // namespace

void PrometheusAnswers::read(LineReader& lines) {
  if (file.empty()) file = lines.name();
  AnswerVisitor visitor(lines.name(), *this);
  if (!walk_json(lines, visitor)) throw InputError({lines.name()}, "the answer is cut short");
  if (visitor.series_found == 0) throw InputError({lines.name()}, "the answer is empty: the query matched no series");
}

}  // namespace iowatt::monitor
