#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/node.h"
#include "core/units.h"

namespace iowatt {

class ParamTable;

/// Samples in order of time, the first at time 0.
struct Series {
  std::vector<Duration> times;
  std::vector<double> values;
  Duration length;           ///< The end of the last sample's interval.
  bool interpolate = false;  ///< Straight lines between samples; otherwise each holds until the next.
  bool loop = false;         ///< Starts again after `length`; otherwise the last value holds.

  double at(Duration time) const;
  /// The exact mean over [from, to).
  double mean(Duration from, Duration to) const;
  /// When the first sample after `time` starts; `never` past the last.
  Duration next_sample(Duration time) const;
};

enum class SeriesKind {
  cpu,    ///< A share of the guest's cores: a file's 30 (percent) is 0.3.
  plain,  ///< As written: carbon intensity, price.
};

/// The series of one `{trace: ...}` map: one for each file of a glob or member of an archive, in byte order.
struct SeriesSet {
  std::vector<Series> series;
  std::vector<std::string> files;
};

std::shared_ptr<const SeriesSet> load_series(const Node& map, SeriesKind kind);

/// The keys of that map.
const ParamTable& series_params();

}  // namespace iowatt
