#pragma once

#include <optional>
#include <string>
#include <vector>

#include "workloads/trace/formats.h"
#include "workloads/trace/formats/column_reader.h"

namespace iowatt::trace {

/// The first lines of a file, cut at one separator.
struct ColumnSample {
  char separator = ',';
  std::vector<std::string> header;  ///< The last line of words above the rows; empty when there is none.
  std::vector<std::vector<std::string>> rows;

  /// The most common number of fields, without the empty ones at the end of every row.
  std::size_t width() const;
  /// The decimal mark that a column proves.
  DecimalMark mark_of(std::size_t column) const;
  /// The rows that read under `layout`.
  std::size_t count_sound(const ColumnLayout& layout, const ReadOptions& options) const;
};

/// At the separator that cuts most lines into four fields or more.
ColumnSample cut_sample(SampleLines lines);

/// What a column holds, when its name is a usual one: "Timestamp [ms]", "LBA", "io_size".
Role role_of_column(std::string_view name);

/// The unit of addresses or sizes that a column's name gives: "offset_sectors", "LBA", "size [KiB]".
std::optional<Bytes> size_unit_of_column(std::string_view name);

}  // namespace iowatt::trace
