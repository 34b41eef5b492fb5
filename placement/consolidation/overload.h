#pragma once

#include <array>
#include <cstdint>

namespace iowatt::consolidation {

/// The last demands of a guest or of a host, newest first.
struct DemandHistory {
  static constexpr std::size_t capacity = 30;
  std::array<double, capacity> samples{};  ///< Zero beyond `length`.
  std::size_t length = 0;

  void push(double demand);
  DemandHistory& operator+=(const DemandHistory& other);
};

/// The ways to tell an overloaded host in Beloglazov and Buyya, "Optimal Online Deterministic Algorithms and Adaptive
/// Heuristics for Energy and Performance Efficient Dynamic Consolidation of Virtual Machines in Cloud Data Centers".
struct OverloadTest {
  enum class Method : std::uint8_t {
    thr,  ///< Load above `parameter`.
    iqr,  ///< Load above 1 - `parameter` times the interquartile range of its history.
    mad,  ///< Likewise with the median absolute deviation.
    lr,   ///< `parameter` times the load that a line through its last 10 samples predicts is 1 or more.
    lrr,  ///< Likewise, with the line fitted again under bisquare weights.
  };
  Method method = Method::thr;
  double parameter = 0.8;
  double fallback = 0.7;  ///< The threshold while the history is too short.

  /// `demand` and `history` are in the unit of `capacity`. A move off the host would take `intervals_ahead` intervals.
  bool operator()(double demand, const DemandHistory& history, double capacity, double intervals_ahead) const;
};

}  // namespace iowatt::consolidation
