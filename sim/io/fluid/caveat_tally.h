#pragma once

#include <array>

#include "sim/io/caveats.h"

namespace iowatt::io {

/// Counts the requests that a fluid stream was served while a caveat applied. A caveat stands if those are enough to
/// decide the stream's 99th percentile, or its mean.
class CaveatTally {
public:
  /// These apply from now on.
  void set_present(const Caveats& caveats) {
    present_ = 0;
    for (std::size_t i = 0; i < kinds.size(); ++i) present_ |= caveats.*kinds[i].applies ? 1U << i : 0;
  }

  void count(double requests, double latency_s) {
    all_.add(requests, latency_s);
    for (std::size_t i = 0; present_ >> i != 0; ++i) {
      if ((present_ >> i & 1) != 0) doubtful_[i].add(requests, latency_s);
    }
  }
  void forget() {
    all_ = {};
    doubtful_ = {};
  }

  Caveats standing() const {
    Caveats caveats;
    for (std::size_t i = 0; i < kinds.size(); ++i)
      caveats.*kinds[i].applies =
          doubtful_[i].requests > 0.005 * all_.requests || doubtful_[i].latency_s > 0.2 * all_.latency_s;
    return caveats;
  }

private:
  static constexpr auto kinds = Caveats::kinds();
  struct Sum {
    double requests = 0;
    double latency_s = 0;

    void add(double more, double each_s) {
      requests += more;
      latency_s += more * each_s;
    }
  };

  unsigned present_ = 0;  ///< A bit for each kind.
  Sum all_;
  std::array<Sum, kinds.size()> doubtful_;
};

}  // namespace iowatt::io
