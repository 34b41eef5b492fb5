#include "sim/results/tables/table_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/strings.h"

namespace iowatt::results {

TableReader::TableReader(const std::string& path, std::initializer_list<const char*> columns)
    : file_(path, std::ios::binary), where_{path} {
  if (!file_) throw InputError(where_, "cannot read this table");
  if (read_record()) header_ = cells_;
  for (const char* column : columns) {
    places_.push_back(static_cast<std::size_t>(std::ranges::find(header_, column) - header_.begin()));
    if (places_.back() == header_.size()) missing_ = column;
  }
}

/// From after the opening quote to after the closing one, which may be on a later line.
std::size_t TableReader::read_quoted(std::size_t at, std::string& cell) {
  for (const Location opened = where_;;) {
    const std::size_t quote = line_.find('"', at);
    cell.append(line_, at, quote == std::string::npos ? quote : quote - at);
    if (quote == std::string::npos) {
      if (!std::getline(file_, line_)) throw InputError(opened, "a quote opens here and never closes");
      ++where_.line;
      cell += '\n';
      at = 0;
    } else if (line_[quote + 1] == '"') {
      cell += '"';
      at = quote + 2;
    } else {
      // An apostrophe keeps a spreadsheet from taking text for a formula.
      if (cell.starts_with('\'') && cell.find_first_of("=+-@\t\r", 1) == 1) cell.erase(0, 1);
      return quote + 1;
    }
  }
}

bool TableReader::read_record() {
  if (!std::getline(file_, line_)) return false;
  ++where_.line;
  std::size_t count = 0;
  for (std::size_t at = 0; at <= line_.size(); ++at) {
    std::string& cell = count < cells_.size() ? cells_[count] : cells_.emplace_back();
    ++count;
    cell.clear();
    if (line_[at] == '"') at = read_quoted(at + 1, cell);
    const std::size_t end = std::min(line_.find(',', at), line_.size());
    cell.append(line_, at, end - at - (end == line_.size() && end > at && line_.back() == '\r' ? 1 : 0));
    at = end;
  }
  cells_.resize(count);
  return true;
}

bool TableReader::next() {
  if (!read_record()) return false;
  if (!missing_.empty()) throw InputError({where_.file, 1}, fmt::format("there is no column '{}'", missing_));
  if (cells_.size() != header_.size())
    throw InputError(where_, fmt::format("this row has {} cells, and the header {}", cells_.size(), header_.size()));
  return true;
}

double TableReader::number(std::size_t column) const {
  const std::string& cell = text(column);
  double value = 0;
  const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
  if (error != std::errc() || end != cell.data() + cell.size() || !std::isfinite(value))
    throw InputError(where_, fmt::format("{} in the column '{}' is no number", quoted(cell), header_[places_[column]]));
  return value;
}

}  // namespace iowatt::results
