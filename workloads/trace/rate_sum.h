#pragma once

#include <array>
#include <cstdint>

#include "core/request.h"

namespace iowatt::trace {

/// Adds up reads and writes, or stretches of steady rates, into their mean rates.
class RateSum {
public:
  void add(const Request& request) {
    if (request.op > Op::write) return;
    const auto direction = static_cast<std::size_t>(request.op);
    requests_[direction] += 1;
    bytes_[direction] += request.size;
    sequential_ += request.offset == ends_[direction] ? 1 : 0;
    unaligned_[direction] += (request.offset | request.size) % 4096 != 0 ? 1 : 0;
    ends_[direction] = request.offset + request.size;
  }

  void add(const IoRates& rates, double seconds) {
    const double count = rates.iops * seconds;
    requests_[0] += count * rates.read_share;
    requests_[1] += count * (1 - rates.read_share);
    bytes_[0] += count * rates.read_share * rates.read_size;
    bytes_[1] += count * (1 - rates.read_share) * rates.write_size;
    sequential_ += count * rates.sequential_share;
  }

  double bytes() const { return bytes_[0] + bytes_[1]; }

  /// The rates, had all that was added come in `length`. The sums start again.
  IoRates take(Duration length) {
    IoRates rates;
    if (const double count = requests_[0] + requests_[1]; count > 0 && length.value > 0) {
      rates = {count / to_seconds(length), requests_[0] / count, sequential_ / count};
      if (requests_[0] > 0) rates.read_size = bytes_[0] / requests_[0];
      if (requests_[1] > 0) {
        rates.write_size = bytes_[1] / requests_[1];
        rates.unaligned_share = static_cast<float>(static_cast<double>(unaligned_[1]) / requests_[1]);
      }
    }
    requests_ = bytes_ = {};
    unaligned_ = {};
    sequential_ = 0;
    return rates;
  }

private:
  std::array<double, 2> requests_{};
  std::array<double, 2> bytes_{};
  std::array<std::uint64_t, 2> unaligned_{};
  double sequential_ = 0;
  std::array<std::uint64_t, 2> ends_{~std::uint64_t{0}, ~std::uint64_t{0}};
};

}  // namespace iowatt::trace
