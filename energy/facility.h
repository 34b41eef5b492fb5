#pragma once

#include <memory>

#include "core/params.h"
#include "workloads/series/series.h"

namespace iowatt {

/// An amount for each kWh: a constant, or a time series.
struct Tariff {
  double constant = 0;
  std::shared_ptr<const series::SeriesSet> series;

  /// For energy spent evenly over [from, to).
  double charge(Joules energy, Duration from, Duration to) const;
  /// Warns if its series ends before `time`.
  void check_lasts_until(Duration time) const;
};

/// The building around the hosts.
struct Facility {
  double pue = 1;
  Tariff carbon;
  Tariff price;
};

const Params<Facility>& facility_params();

}  // namespace iowatt
