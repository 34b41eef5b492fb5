#pragma once

#include <deque>
#include <unordered_map>

#include "core/rows.h"
#include "workloads/series/series_spec.h"

namespace iowatt {

/// Gathers the series of tables that have a row for each id and time, in any order and over any number of files. It
/// holds 16 bytes for each row that it keeps.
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
  struct Entry {
    Samples samples;
    bool kept = true;
    bool sorted = true;
    Entry* follower = nullptr;  ///< Of the row that last came after one of its own.
  };

  /// Null for an id that is not wanted.
  Entry* entry_for(const RowReader& row, std::size_t column);
  Entry& add_entry(std::string_view id);
  /// Returns how many rows repeated a time.
  std::size_t put_in_order(Entry& entry) const;

  const SeriesSpec& spec_;
  bool of_cpu_;
  bool closed_;  ///< No further ids are taken.
  std::deque<Entry> entries_;
  std::unordered_map<std::string_view, Entry*> by_id_;
  Entry* last_ = nullptr;
  std::optional<Samples> common_;  ///< What all the series share, from the first file.
  std::uint64_t kept_rows_ = 0;
  std::uint64_t foreign_rows_ = 0;
  std::uint64_t unmeasured_rows_ = 0;
};

}  // namespace iowatt
