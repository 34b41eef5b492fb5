#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/text/fields.h"
#include "workloads/trace/scan.h"

namespace iowatt::trace {

/// How a format says what a request does.
enum class OpCode {
  words,           ///< R, Read, W, Write...
  words_or_blank,  ///< A blank is a request of unknown type.
  zero_reads,
  bit_zero_reads,
  scsi,
};

/// Where the fields of a request lie in a row of one file, and their units.
struct ColumnLayout {
  static constexpr std::size_t absent = ~std::size_t{0};

  char separator = ',';
  std::array<std::size_t, role_count> at{absent, absent, absent, absent, absent};  ///< By Role.
  std::size_t host = absent;   ///< The first half of a volume's name.
  std::size_t level = absent;  ///< Only rows with BLK here are requests.
  std::size_t width = 0;       ///< The fields that a row has.
  bool ragged = false;         ///< A row may have more, or lack those that are not read.
  Duration time_unit = 1_s;
  bool whole_seconds = false;
  Bytes offset_unit = 1_B;
  Bytes size_unit = 1_B;
  OpCode op_code = OpCode::words;
  DecimalMark mark = DecimalMark::unknown;

  std::size_t operator[](Role role) const { return at[static_cast<std::size_t>(role)]; }
  /// How many fields reach the last one that is read.
  std::size_t needed() const;
  /// Takes the units that the user gave.
  void override_units(const ReadOptions& options);
};

struct ColumnRow {
  Timestamp time;
  Request request;
  const char* other = nullptr;  ///< What the row is, when it is not a request.
};

/// Throws an InputError, with no location, that names the field.
ColumnRow parse_column_row(const ColumnLayout& layout, const std::vector<std::string>& fields,
                           const ReadOptions& options);

/// Whether a line above the first request is words, and not a request gone wrong.
bool is_title_row(const std::vector<std::string>& fields);

/// Reads the rest of a file.
void read_column_rows(const ColumnLayout& layout, LineReader& lines, TraceScan& scan);

}  // namespace iowatt::trace
