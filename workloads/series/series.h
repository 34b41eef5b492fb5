#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/node.h"
#include "core/units.h"

namespace iowatt {
class ParamTable;
}

namespace iowatt::series {

struct GuestTable;

/// Samples in order of time, the first at time 0.
struct Series {
  std::vector<Duration> times;
  std::vector<double> values;
  Duration length;           ///< The end of the last sample's interval.
  bool interpolate = false;  ///< Straight lines between samples; otherwise each holds until the next.
  bool loop = false;         ///< Starts again after `length`; otherwise the last value holds.

  /// Whether it runs out before `time`, by more than a thousandth of its length.
  bool ends_before(Duration time) const { return !loop && time - length > length / 1000; }
  double at(Duration time) const;
  /// The exact mean over [from, to).
  double mean(Duration from, Duration to) const;
  /// When the first sample after `time` starts; `never` past the last.
  Duration next_sample(Duration time) const;

  /// The straight line that it follows from some time until its next sample.
  struct Line {
    double value = 0;  ///< At that time.
    double slope = 0;  ///< For each second.
    Duration end;
    std::size_t sample = 0;  ///< At which it starts.
  };
  /// It is quick if `guess` is the line's sample.
  Line line_from(Duration time, std::size_t guess = 0) const;
};

enum class SeriesKind {
  cpu,     ///< A share of the guest's cores: a file's 30 (percent) is 0.3.
  carbon,  ///< Grams for each kWh.
  price,   ///< Whole units of a currency for each kWh.
};

/// The series of one `{trace: ...}` map: one for each file of a glob or member of an archive, in byte order, and for
/// each id within it.
struct SeriesSet {
  std::vector<Series> series;
  std::vector<std::string> files;
  std::vector<std::string> ids;  ///< Of each series, where all have one.
  bool joined = false;           ///< It has a series for each row of a table of guests, in that order.
};

/// `cores` are the guest's, for loads that are written as cores. Series that have ids are joined to `guests`.
std::shared_ptr<const SeriesSet> load_series(const Node& map, SeriesKind kind, double cores = 1,
                                             const GuestTable* guests = nullptr);

/// A constant series for each guest; null when the table gives no loads.
std::shared_ptr<const SeriesSet> mean_loads_of(const GuestTable& guests);

/// The keys of that map.
const ParamTable& series_params();

}  // namespace iowatt::series
