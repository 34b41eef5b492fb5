#include "sim/calibration/left_out.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/strings.h"

namespace iowatt::calibration {

void warn_of_other_columns(const Table& table, const std::vector<std::string>& used) {
  std::vector<std::string> others;
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    if (std::ranges::none_of(used, [&](const std::string& name) { return table.find(name) == column; }))
      others.push_back(quoted(table.columns[column]));
  }
  if (others.empty()) return;
  warn(fmt::format("{}: calibrate does not use the column{} {}; it reads {}", printable(table.file),
                   others.size() > 1 ? "s" : "", join(others, ", "), join(used, ", ")));
}

void RowsLeftOut::add(const Table::Row& row) {
  if (runs_.empty() || runs_.back().second + 1 != row.line) runs_.emplace_back(row.line, row.line);
  runs_.back().second = row.line;
}

void RowsLeftOut::warn() const {
  constexpr std::size_t most_named = 30;
  if (runs_.empty()) return;
  std::vector<std::string> lines;
  for (const auto& [first, last] : runs_) {
    if (lines.size() == most_named) {
      lines.push_back(fmt::format("and others up to {}", runs_.back().second));
      break;
    }
    lines.push_back(first == last ? fmt::format("{}", first) : fmt::format("{}-{}", first, last));
  }
  const bool several = runs_.front().first != runs_.back().second;
  iowatt::warn(fmt::format("{}: {} {} {} not used: {}", printable(file_), several ? "lines" : "line", join(lines, ", "),
                           several ? "are" : "is", reason_));
}

}  // namespace iowatt::calibration
