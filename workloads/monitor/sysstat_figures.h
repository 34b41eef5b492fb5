#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "workloads/monitor/capture.h"

namespace iowatt::monitor {

/// A row of iostat or of sadf, for one device or for the CPU. Its columns differ with the version and the options.
class SysstatFigures {
public:
  /// What a column holds, and in which unit.
  struct Column {
    std::size_t slot = 0;
    double unit = 1;
  };
  /// Nothing for a column that is not needed.
  static std::optional<Column> column(std::string_view name);

  /// Takes a number with a point or a comma, and maybe with the suffix of `iostat -h`. Throws InputError.
  void set(Column column, std::string_view text);

  /// Without its times. Throws InputError when the columns do not tell reads from writes.
  DiskSample disk() const;
  bool has_discards() const;
  /// The share of the time that was neither idle nor waiting for I/O. Nothing without `%idle`.
  std::optional<double> cpu_load() const;

private:
  std::array<std::optional<double>, 16> values_;
  bool in_megabytes_ = false;
};

}  // namespace iowatt::monitor
