#include "core/text/rows.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/strings.h"

namespace iowatt {
namespace {

/// The first 200 lines or so, which end outside of quotes.
std::string_view first_lines(std::string_view text) {
  std::size_t lines = 0;
  bool in_quotes = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    in_quotes ^= text[i] == '"';
    if (text[i] == '\n' && ++lines >= 200 && !in_quotes) return text.substr(0, i + 1);
  }
  return text.size() < 1 << 16 ? text : text.substr(0, text.rfind('\n') + 1);
}

Table read_first_rows(const LineReader& lines, std::uint64_t& first_ragged_line) {
  MemorySource sample(first_lines(lines.head()));
  LineReader sample_lines(lines.name(), sample);
  return read_table(sample_lines, 0, [&](const Location& where, const std::string& /*cause*/) {
    first_ragged_line = std::min(first_ragged_line, where.line);
  });
}

}  // namespace

Table first_rows_of(const LineReader& lines) {
  std::uint64_t ignored = 0;
  return read_first_rows(lines, ignored);
}

RowReader::RowReader(LineReader& lines) : lines_(lines) {
  std::uint64_t first_row = ~std::uint64_t{0};
  head_ = read_first_rows(lines, first_row);
  first_row = std::min(first_row, head_.rows.front().line);
  for (std::string_view line; lines.where().line + 1 < first_row && lines.next(line);) continue;
}

bool RowReader::next() {
  for (std::string_view line; lines_.next(line);) {
    if (cut_plain(line) || cut_any(line)) return true;
  }
  return false;
}

/// Cuts a line of ASCII with no blanks or surprises, and with no quotes but around a whole cell, without copying it.
bool RowReader::cut_plain(std::string_view line) {
  const char separator = head_.separator;
  if (width_ == 0 || separator == ' ' || line.size() < width_ || line.starts_with("//")) return false;
  cells_.resize(width_);
  const char* next = line.begin();
  const auto skip = [&](char mark) {
    const bool found = next != line.end() && *next == mark;
    next += found ? 1 : 0;
    return found;
  };
  bool filled = false;
  for (std::size_t column = 0; column < width_; ++column) {
    if (column > 0 && !skip(separator)) return false;
    const bool in_quotes = skip('"');
    const char* const first = next;
    while (next != line.end() && static_cast<signed char>(*next) > '#' && *next != separator) ++next;
    cells_[column] = {first, next};
    filled |= next != first;
    if (in_quotes && !skip('"')) return false;
  }
  if (next != line.end() || !filled) return false;
  // The header of a joined file is told by its last name too, since its first may be blank.
  return !(head_.has_header &&
           (cells_[0] == head_.columns[0] || cells_[head_.columns.size() - 1] == head_.columns.back())) &&
         (cells_[0].empty() || cells_[0][0] <= '9' || !is_total_cell(cells_[0]));
}

bool RowReader::cut_any(std::string_view line) {
  if (is_blank_or_comment(line)) return false;
  cut_record(line, lines_, head_.separator, row_);
  const std::size_t columns = head_.columns.size();
  if (width_ == 0) width_ = std::max(columns, row_.cells.size());
  while (row_.cells.size() > columns && row_.cells.back().empty()) row_.cells.pop_back();
  if (row_.cells.size() < columns || row_.cells.size() > (head_.has_header ? columns : width_)) {
    throw InputError(where(),
                     fmt::format("this row has {} fields and the table has {} columns", row_.cells.size(), columns));
  }
  if (head_.has_header && std::equal(head_.columns.begin() + 1, head_.columns.end(), row_.cells.begin() + 1) &&
      (columns > 1 || row_.cells == head_.columns)) {
    return false;  // Files were joined.
  }
  if (is_total_cell(row_.cells[0])) {
    warn(to_text(where()) + ": this is a row of totals, and is left out");
    return false;
  }
  cells_.assign(row_.cells.begin(), row_.cells.end());
  return true;
}

double RowReader::number(std::size_t column) const {
  const std::string_view text = cells_[column];
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const bool plain = error == std::errc() && end == text.data() + text.size() && std::isfinite(value);
  if (plain && head_.decimal_mark != DecimalMark::comma) return value;
  return head_.number(text, lines_.where().line, column);
}

void RowReader::fail(std::size_t column, const std::string& cause) const {
  head_.fail({lines_.where().line}, column, cause);
}

}  // namespace iowatt
