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
    unsigned present = 0;
    for (std::size_t i = 0; i < kinds.size(); ++i) present |= caveats.*kinds[i].applies ? 1U << i : 0;
    if (present == present_) return;
    for (std::size_t i = 0; i < kinds.size(); ++i) doubtful_[i] = doubtful(i);
    earlier_ = earlier_ + latest_;
    latest_ = {};
    present_ = present;
  }

  void count(double requests, double latency_s) { latest_ = latest_ + Sum{requests, requests * latency_s}; }
  void forget() {
    latest_ = earlier_ = {};
    doubtful_ = {};
  }

  Caveats standing() const {
    const Sum all = earlier_ + latest_;
    Caveats caveats;
    for (std::size_t i = 0; i < kinds.size(); ++i)
      caveats.*kinds[i].applies =
          doubtful(i).requests > 0.005 * all.requests || doubtful(i).latency_s > 0.2 * all.latency_s;
    return caveats;
  }

private:
  static constexpr auto kinds = Caveats::kinds();
  struct Sum {
    double requests = 0;
    double latency_s = 0;

    Sum operator+(const Sum& other) const { return {requests + other.requests, latency_s + other.latency_s}; }
  };

  Sum doubtful(std::size_t kind) const {
    return (present_ >> kind & 1) != 0 ? doubtful_[kind] + latest_ : doubtful_[kind];
  }

  Sum latest_;            ///< Since the present caveats began to apply.
  unsigned present_ = 0;  ///< A bit for each kind.
  Sum earlier_;
  std::array<Sum, kinds.size()> doubtful_;  ///< Of the earlier ones.
};

}  // namespace iowatt::io
