#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/histogram.h"
#include "core/ratio.h"
#include "sim/io/tally.h"

namespace iowatt::results {

/// The numbers of a run in the order that they are shown, each under a dotted path such as "io.latency_us.p99".
class Figures {
public:
  struct Figure {
    std::string path;
    double value = 0;
    bool whole = false;  ///< A count, written without a fraction.
  };

  /// Adds or replaces one. Throws RunError on a value that is not finite.
  void set(std::string path, double value, bool whole = false);
  void set_count(std::string path, double value) { set(std::move(path), value, true); }

  std::optional<double> find(std::string_view path) const;
  /// 0 when there is none.
  double operator[](std::string_view path) const { return find(path).value_or(0); }
  const std::vector<Figure>& all() const { return figures_; }

private:
  std::vector<Figure> figures_;
};

/// Sets PREFIX.mean, p50, p90, p95, p99, p999 and max, in microseconds.
void set_latency(Figures& figures, const std::string& prefix, const Histogram& latencies);

/// Sets the counts, rates and latencies under "io".
void set_io(Figures& figures, const io::IoTally& tally, const Histogram& latencies, Duration duration);

}  // namespace iowatt::results
