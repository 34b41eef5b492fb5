#pragma once

#include <deque>

#include "core/name_index.h"
#include "core/text/rows.h"
#include "workloads/series/series_spec.h"

namespace iowatt::series {

/// Gathers the series of tables that have a row for each id and time, in any order and over any number of files. It
/// holds 20 bytes for each row that it keeps.
class LongTables {
public:
  /// With `wanted`, it keeps those ids alone, and gives their series in that order. Some may then be empty.
  LongTables(const SeriesSpec& spec, bool of_cpu, std::span<const std::string_view> wanted);

  /// Whether the keys, or the layout of a cloud provider, make this file one.
  bool takes(LineReader& lines) const;
  void read(LineReader& lines);

  /// Otherwise in order of appearance. Empty if no file was read.
  std::vector<Samples> finish() &&;

private:
  struct [[gnu::packed]] Row {
    std::int64_t nanoseconds;
    double value;
    std::uint32_t id;
  };
  /// Rows wait with those of this many neighbouring ids. Giving each straight to its series would miss the cache.
  static constexpr std::uint32_t ids_a_batch = 512;

  /// Nothing for an id that is not among those wanted.
  std::optional<std::uint32_t> id_in(const RowReader& row, std::size_t column);
  std::uint32_t add_id(std::string_view id);
  /// The series of the ids of one batch, whose rows it gives up.
  std::vector<Samples> take_batch(std::size_t batch);
  /// Returns how many rows repeated a time.
  std::size_t put_in_order(Samples& samples) const;

  const SeriesSpec& spec_;
  bool of_cpu_;
  bool closed_;  ///< No further ids are taken.
  NameIndex ids_;
  std::uint32_t last_id_ = 0;  ///< The rows of an id often follow each other.
  std::vector<bool> kept_;     ///< By id, as is the next.
  std::vector<Duration> last_dates_;
  std::vector<std::deque<Row>> batches_;
  std::optional<Samples> common_;  ///< What all the series share, from the first file.
  std::uint64_t kept_rows_ = 0;
  std::uint64_t foreign_rows_ = 0;
  std::uint64_t unmeasured_rows_ = 0;
};

}  // namespace iowatt::series
