#pragma once

#include <span>
#include <string>
#include <string_view>

#include "workloads/trace/scan.h"

namespace iowatt::trace {

struct ColumnFormat;
struct ColumnSample;

/// How well the first lines of a file suit a format. The greatest wins, and a tie is for the user to settle.
struct FormatFit {
  enum class Proof { none, usual_names, rows, shape, header };
  Proof proof = Proof::none;
  std::size_t rows = 0;  ///< Those that read as this format.

  auto operator<=>(const FormatFit&) const = default;
};

using SampleLines = std::span<const std::string_view>;

struct TraceFormat {
  std::string_view name;
  std::string_view description;
  /// Null for a format that has a mark of its own.
  FormatFit (*fit)(const TraceFormat& format, const ColumnSample& sample, SampleLines lines,
                   const ReadOptions& options);
  /// Null for one whose files are gathered, by reading.cpp.
  void (*read)(const TraceFormat& format, LineReader& lines, TraceScan& scan);
  const ColumnFormat* columns = nullptr;  ///< Of a format that is a request a row, in columns.
};

std::span<const TraceFormat> trace_formats();

/// The format that the options name, or else the one that the content shows. Fails when none or two do.
const TraceFormat& choose_format(LineReader& lines, const ReadOptions& options);

/// How many lines a format is found from.
inline constexpr std::size_t format_sample_lines = 64;

// Each is defined in the file of its name.
std::span<const TraceFormat> column_formats();
TraceFormat table_format();
TraceFormat blkparse_format();
TraceFormat iolog_format();
TraceFormat interval_format();
TraceFormat bitbrains_format();
// These are in monitored_rates.cpp.
TraceFormat iostat_format();
TraceFormat sadf_format();

}  // namespace iowatt::trace
