#pragma once

#include <cmath>
#include <cstdint>
#include <list>
#include <memory_resource>
#include <optional>
#include <unordered_map>

#include "core/request.h"

namespace iowatt {

/// A guest's page cache: least recently used pages of 4 KiB, written through.
class PageCache {
public:
  /// What `serve` comes to, on average, for a stream whose addresses have no hot spots.
  struct Estimate {
    double hit_share = 0;  ///< Of all requests, writes included.
    Duration hit_time;
    double holds_until = HUGE_VAL;  ///< The cache is still filling: ask again when so many bytes have passed.
  };

  explicit PageCache(Bytes capacity) : capacity_(capacity.value / page) {}

  /// Takes note of a request. For a read whose pages were all there, returns how long it takes.
  std::optional<Duration> serve(const Request& request);

  /// For a cache through which `passed` bytes of the stream have gone. The stream's footprint must be set.
  static Estimate estimate(Bytes capacity, const IoRates& stream, double passed);

private:
  static constexpr std::uint64_t page = 4096;

  static Duration hit_time(double bytes);
  bool touch(std::uint64_t number);

  std::uint64_t capacity_;
  std::pmr::unsynchronized_pool_resource pool_;
  std::pmr::list<std::uint64_t> by_age_{&pool_};  ///< The newest first.
  std::pmr::unordered_map<std::uint64_t, std::pmr::list<std::uint64_t>::iterator> pages_{&pool_};
};

}  // namespace iowatt
