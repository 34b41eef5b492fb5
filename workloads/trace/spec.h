#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/params.h"
#include "workloads/dating.h"

namespace iowatt::trace {

/// What a column of a block trace holds.
enum class Role { time, op, offset, size, volume, other };
inline constexpr std::size_t role_count = 5;
inline constexpr std::array<std::string_view, role_count> role_names = {"time", "op", "offset", "size", "volume"};

/// How the text of a trace becomes requests.
struct ReadOptions {
  std::string format;                           ///< Empty: found from the content.
  std::array<std::string, role_count> columns;  ///< Of a table, by Role: a name, or a number from 1.
  std::optional<Duration> time_unit;
  std::optional<Bytes> offset_unit;
  std::optional<Bytes> size_unit;
  std::vector<std::string> read_ops;
  std::vector<std::string> write_ops;
  std::string event;
  std::optional<Duration> reorder_window;
  bool skip_bad_rows = false;
  bool join = false;
  Duration interval = 300_s;
  Bytes request_size = 32_KiB;
  Share sequential_share{0.5};
  bool keep_first_report = false;
  Dating dating;
  bool interval_given = false;
  bool times_ignored = false;  ///< So a table needs none.

  bool names_columns() const { return columns != decltype(columns){}; }
  bool operator==(const ReadOptions&) const = default;
};

/// Which requests of a trace count.
struct TraceSelection {
  std::vector<std::string> volumes;  ///< Empty: all.
  Duration from;
  std::optional<Duration> to;

  bool takes(const std::string& volume) const;
  /// Fails when a pattern matches none of `names`.
  void check_against(const std::vector<std::string>& names) const;
};

/// How the selected requests are laid out in time.
struct Playback {
  Duration shift;
  Duration stagger;
  double speed = 1;
  bool loop = false;
  std::uint32_t repeat = 1;
  std::optional<std::uint32_t> depth;

  bool operator==(const Playback&) const = default;
};

/// The trace keys of `io:`.
struct TraceSpec {
  std::vector<std::string> files;
  ReadOptions read;
  TraceSelection selection;
  Playback playback;
  Location where;
};

const Params<TraceSpec>& trace_spec_params();

/// Reads the keys, and checks that they go together.
TraceSpec read_trace_spec(const Node& map);

}  // namespace iowatt::trace
