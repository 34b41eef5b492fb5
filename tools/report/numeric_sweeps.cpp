#include "tools/report/numeric_sweeps.h"

#include <algorithm>

#include "core/error.h"
#include "core/strings.h"
#include "core/units.h"
#include "sim/study/verdict/verdict.h"

namespace iowatt::report {
namespace {

constexpr std::size_t most_swept_keys = 2;
constexpr std::size_t most_series = 10;
constexpr std::size_t most_points = 1'000;

using AmountParser = double (*)(std::string_view);
constexpr std::array<AmountParser, 7> amount_parsers = {
    parse_number,
    [](std::string_view text) { return parse_share(text).value; },
    [](std::string_view text) { return to_seconds(parse_duration(text)); },
    [](std::string_view text) { return static_cast<double>(parse_bytes(text).value); },
    [](std::string_view text) { return parse_bandwidth(text).value; },
    [](std::string_view text) { return parse_watts(text).value; },
    [](std::string_view text) { return parse_joules(text).value; }};

struct NumberAxis {
  std::vector<double> values;  ///< By group.
  std::string unit;
};

/// In the unit in which the greatest is written.
std::optional<NumberAxis> axis_by(AmountParser parse, const std::vector<std::string>& texts) {
  try {
    NumberAxis axis;
    for (const std::string& text : texts) axis.values.push_back(parse(text));
    const std::string& greatest =
        texts[static_cast<std::size_t>(std::ranges::max_element(axis.values) - axis.values.begin())];
    if (parse != parse_number) axis.unit = trim(greatest.substr(greatest.find_last_of("0123456789") + 1));
    const double one = parse("1" + axis.unit);
    for (double& value : axis.values) value /= one;
    return axis;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::optional<NumberAxis> axis_of(const results::Json& groups, const std::string& key) {
  std::vector<std::string> texts;
  for (const results::Json& group : groups)
    texts.push_back(results::label_of(group.at("parameters").value(key, results::Json(""))));
  for (const AmountParser parse : amount_parsers) {
    std::optional<NumberAxis> axis = axis_by(parse, texts);
    if (axis && std::ranges::min(axis->values) < std::ranges::max(axis->values)) return axis;
  }
  return std::nullopt;
}

results::Json sweep_data(const results::Json& groups, const std::string& key, const NumberAxis& axis) {
  std::vector<std::string> series;
  results::Json points = results::Json::array();
  for (std::size_t i = 0; i < groups.size() && points.size() < most_points; ++i) {
    const results::Json& group = groups[i];
    results::Json others = group.at("parameters");
    others.erase(key);
    const std::string name =
        others.empty() ? ""
                       : results::label_of(others.size() == 1 && others.contains("policy") ? others.front() : others);
    const auto number = static_cast<std::size_t>(std::ranges::find(series, name) - series.begin());
    if (number == most_series) continue;
    if (number == series.size()) series.push_back(name);
    const results::Figures mean = results::figures_of(group.at("mean"));
    points.push_back({{"series", number},
                      {"x", axis.values[i]},
                      {"energy", mean["energy_j.total"]},
                      {"energy_ci", group.value(results::Json::json_pointer("/ci95/energy_j/total"), 0.0)},
                      {"violating", mean["slo.violating_volumes"]},
                      {"work_done", study::work_done(mean)},
                      {"p99_us", mean["io.latency_us.p99"]},
                      {"suffices", study::shortcomings(mean).empty()}});
  }
  for (std::string& name : series) name.resize(std::min<std::size_t>(name.size(), 300));
  return {{"key", key}, {"unit", axis.unit}, {"series", series}, {"points", points}, {"count", groups.size()}};
}

}  // namespace

results::Json numeric_sweeps(const results::Json& groups) {
  results::Json sweeps = results::Json::array();
  if (groups.size() < 2) return sweeps;
  for (const auto& parameter : groups.front().at("parameters").items()) {
    const std::optional<NumberAxis> axis = axis_of(groups, parameter.key());
    if (axis && sweeps.size() < most_swept_keys) sweeps.push_back(sweep_data(groups, parameter.key(), *axis));
  }
  return sweeps;
}

}  // namespace iowatt::report
