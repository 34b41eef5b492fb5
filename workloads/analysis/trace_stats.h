#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "workloads/analysis/windowed_amount.h"
#include "workloads/trace/spec.h"

namespace iowatt::analysis {

/// What a volume's requests, or all of them, add up to.
struct IoStats {
  std::string name;
  std::string file;
  std::array<std::uint64_t, 4> requests{};  ///< By Op.
  std::array<std::uint64_t, 4> bytes{};
  std::array<std::uint64_t, 33> sizes{};  ///< Requests of over 2^(i-1) and up to 2^i bytes.
  std::uint64_t sequential = 0;           ///< Those that start where the last of their kind ended.
  std::uint64_t unaligned_offsets = 0;    ///< To 4 KiB.
  std::uint64_t unaligned_sizes = 0;
  Duration first = never;
  Duration last;
  Bytes extent;
  Bytes footprint;
  bool footprint_exact = true;
  /// Requests in each second. Unknown for the total of several files, which are read one after the other.
  std::optional<WindowedAmount::Summary> per_second;

  std::uint64_t count() const { return requests[0] + requests[1] + requests[2] + requests[3]; }
  Duration duration() const { return last > first ? last - first : Duration(); }
};

struct TraceStats {
  std::vector<std::string> formats;
  IoStats total;
  std::vector<IoStats> volumes;
  std::uint64_t bad_rows = 0;
  std::uint64_t reordered_rows = 0;
  std::uint64_t other_rows = 0;
};

/// In one pass, and memory that does not grow with the rows. A trace of rates counts as the requests that it gives.
/// Of `spec.playback`, speed and shift count.
TraceStats measure_trace(const trace::TraceSpec& spec);

}  // namespace iowatt::analysis
