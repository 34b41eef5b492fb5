#include "sim/results/tables/table_writer.h"

#include <fmt/compile.h>

#include <utility>

#include "core/text/fields.h"

namespace iowatt::results {

TableWriter& TableWriter::cell(std::string_view column, std::string_view value) {
  if (!named_) header_.append(csv_field(column)).push_back(',');
  row_.append(value).push_back(',');
  return *this;
}

TableWriter& TableWriter::text(std::string_view column, std::string_view value) {
  return cell(column, csv_field(value));
}

TableWriter& TableWriter::number(std::string_view column, std::optional<double> value) {
  fmt::memory_buffer digits;
  if (value) fmt::format_to(fmt::appender(digits), FMT_COMPILE("{}"), *value);
  return cell(column, {digits.data(), digits.size()});
}

void TableWriter::name_columns(std::string_view header) {
  file_.write(std::string(header) + "\n");
  named_ = true;
}

void TableWriter::end_row() {
  if (!std::exchange(named_, true)) {
    header_.back() = '\n';
    file_.write(header_);
  }
  row_.back() = '\n';
  file_.write(row_);
  row_.clear();
}

}  // namespace iowatt::results
