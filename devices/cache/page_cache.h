#pragma once

#include <cstdint>
#include <list>
#include <memory_resource>
#include <unordered_map>

#include "core/request.h"

namespace iowatt {

/// A guest's page cache: least recently used pages of 4 KiB, written through.
class PageCache {
public:
  explicit PageCache(Bytes capacity) : capacity_(capacity.value / page) {}

  /// Takes note of a request. True for a read whose pages were all there.
  bool serves(const Request& request);

private:
  static constexpr std::uint64_t page = 4096;

  bool touch(std::uint64_t number);

  std::uint64_t capacity_;
  std::pmr::unsynchronized_pool_resource pool_;
  std::pmr::list<std::uint64_t> by_age_{&pool_};  ///< The newest first.
  std::pmr::unordered_map<std::uint64_t, std::pmr::list<std::uint64_t>::iterator> pages_{&pool_};
};

}  // namespace iowatt
