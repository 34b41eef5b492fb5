#include "energy/specpower.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <optional>
#include <vector>

#include "core/strings.h"
#include "core/units.h"

namespace iowatt {
namespace {

struct ReportLine {
  std::string text;
  Location where;
};

/// The number that a value starts with. A comma before three digits parts thousands: 2,115 is no decimal.
std::optional<double> leading_number(std::string_view text) {
  const auto digits_at = [&](std::size_t at) {
    return std::min(text.find_first_not_of("0123456789", at), text.size()) - std::min(at, text.size());
  };
  if (digits_at(0) == 0) return std::nullopt;
  std::string number;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (digits_at(at) > 0 || (text[at] == '.' && digits_at(at + 1) > 0)) {
      number += text[at];
    } else if (text[at] != ',' || digits_at(at + 1) == 0) {
      break;
    } else if (digits_at(at + 1) != 3) {
      number += '.';
    }
  }
  return parse_number(number);
}

class SpecpowerReport {
public:
  SpecpowerReport(std::string_view text, const std::string& file) : file_(file) {
    for (const std::string& line : split(text, '\n'))
      lines_.push_back({std::string(trim(line)), {file, lines_.size() + 1}});
  }

  /// The values of all lines "key: value", in order.
  std::vector<ReportLine> all(std::string_view key) const {
    std::vector<ReportLine> found;
    for (const ReportLine& line : lines_) {
      if (line.text.starts_with(key) && line.text.size() > key.size() && line.text[key.size()] == ':')
        found.push_back({std::string(trim(std::string_view(line.text).substr(key.size() + 1))), line.where});
    }
    return found;
  }

  /// The first such value. The server comes first in the file, before the machines that measured it.
  std::string text(std::string_view key) const {
    const std::vector<ReportLine> found = all(key);
    return found.empty() ? "" : found.front().text;
  }

  /// The number under `key` for each set of nodes.
  std::vector<double> numbers(std::string_view key) const {
    std::vector<double> values;
    for (const ReportLine& line : all(key)) {
      const std::optional<double> value = located(line.where, [&] { return leading_number(line.text); });
      if (!value || *value <= 0)
        throw InputError(line.where, fmt::format("'{}' needs a number, and has {}", key, quoted(line.text)));
      values.push_back(*value);
    }
    if (values.empty()) throw InputError({file_}, fmt::format("this SPECpower result has no line '{}:'", key));
    return values;
  }

  double of_each_node(std::string_view key) const {
    const std::vector<double> values = numbers(key);
    if (std::ranges::min(values) != std::ranges::max(values)) {
      throw InputError(all(key).back().where, "this result is of unlike nodes, whose power cannot be told apart");
    }
    return values.front();
  }

  void check_compliance() const {
    for (const ReportLine& line : lines_) {
      if (line.text.starts_with("SPECpower_ssj2008 = NC"))
        throw InputError(line.where,
                         "SPEC has marked this result as non-compliant (NC), and it holds no power figures");
    }
  }

  /// Of all nodes together, from idle to 100%. Rows are "target load | actual load | ssj_ops | watts | ratio".
  std::array<double, 11> watts() const {
    std::array<double, 11> watts{};
    auto line = std::ranges::find(lines_, "Benchmark Results Summary", &ReportLine::text);
    for (; line != lines_.end() && watts[0] == 0 && line->text != "System Under Test"; ++line) {
      const std::vector<std::string> cells = split(line->text, '|');
      const std::string_view target = cells.empty() ? "" : trim(cells.front());
      for (std::size_t step = 0; step < watts.size(); ++step) {
        if (target != (step == 0 ? "Active Idle" : fmt::format("{}%", 10 * step))) continue;
        if (cells.size() == (step == 0 ? 4 : 5))
          watts[step] = located(line->where, [&] { return leading_number(trim(cells[cells.size() - 2])).value_or(0); });
        if (watts[step] == 0)
          throw InputError(line->where, "this row of the summary has no watts in its last column but one");
      }
    }
    for (std::size_t step = watts.size(); step-- > 0;) {
      if (watts[step] > 0) continue;
      throw InputError({file_}, fmt::format("the table 'Benchmark Results Summary' has no row for {}",
                                            step == 0 ? "Active Idle" : fmt::format("{}%", 10 * step)));
    }
    return watts;
  }

private:
  std::string file_;
  std::vector<ReportLine> lines_;
};

}  // namespace

bool is_specpower_result(std::string_view text) {
  for (const std::string& line : split(text.substr(0, 4096), '\n')) {
    if (trim(line) == "SPECpower_ssj2008" || trim(line).starts_with("SPECpower_ssj2008 = ")) return true;
  }
  return false;
}

Node host_of_specpower_result(std::string_view text, const std::string& file) {
  const SpecpowerReport report(text, file);
  report.check_compliance();
  std::array<double, 11> watts = report.watts();
  if (!std::ranges::is_sorted(watts)) {
    warn(fmt::format("{} draws less at some load than at a lower one: its curve is level there", printable(file)));
    for (std::size_t step = 1; step < watts.size(); ++step) watts[step] = std::max(watts[step], watts[step - 1]);
  }
  double nodes = 0;
  for (const double in_set : report.numbers("# of Identical Nodes")) nodes += in_set;

  const Location where{file};
  Node host = Node::map(where);
  const auto set = [&](const std::string& key, std::string value) {
    host.set(key, Node::scalar(std::move(value), where));
  };
  set("description",
      fmt::format("{} {}, {}", report.text("Hardware Vendor"), report.text("Model"), report.text("CPU Name")));
  set("cores", fmt::format("{}", report.of_each_node("CPU(s) Enabled")));
  const double frequency = report.of_each_node("CPU Frequency (MHz)");
  set("mips", fmt::format("{:.0f}", frequency < 10 ? 1000 * frequency : frequency));
  set("memory", fmt::format("{}GiB", report.of_each_node("Memory Amount (GB)")));
  if (const double link = leading_number(report.text("Network Speed (Mbit)")).value_or(0); link >= 10)
    set("link", fmt::format("{}Mbit/s", link));
  Node& power = host.set("power", Node::list(where));
  for (const double all_nodes : watts)
    power.items.push_back(Node::scalar(fmt::format("{:.6g}W", all_nodes / nodes), where));
  return host;
}

}  // namespace iowatt
