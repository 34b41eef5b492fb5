#include "core/text/text_table.h"

#include <algorithm>

#include "core/strings.h"

namespace iowatt {
namespace {

std::size_t character_count(const std::string& text) {
  return static_cast<std::size_t>(std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xc0) != 0x80; }));
}

}  // namespace

void TextTable::add(std::vector<std::string> row) {
  for (std::string& cell : row) cell = printable(cell);
  if (!rows_.empty()) row.resize(rows_.front().size());
  rows_.push_back(std::move(row));
}

std::string TextTable::text() const {
  std::vector<std::string> lines(rows_.size());
  for (std::size_t column = 0; column < rows_.front().size(); ++column) {
    std::size_t width = 0;
    bool figures = column > 0;
    for (const auto& row : rows_) {
      width = std::max(width, character_count(row[column]));
      figures &= &row == rows_.data() || row[column].empty() || row[column].find_first_of("+-0123456789") == 0;
    }
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const std::string padding(width - character_count(rows_[i][column]), ' ');
      lines[i] += (figures ? padding + rows_[i][column] : rows_[i][column] + padding) + "  ";
    }
  }
  for (std::string& line : lines) line.erase(line.find_last_not_of(' ') + 1);
  return join(lines, "\n") + "\n";
}

}  // namespace iowatt
