#pragma once

#include <cstddef>
#include <cstdint>

namespace iowatt {

/// Has the processor bring so many bytes into its caches, without waiting for them.
inline void prefetch(const void* start, std::size_t bytes) {
  constexpr std::uintptr_t cache_line = 64;
  const auto first = reinterpret_cast<std::uintptr_t>(start);
  for (std::uintptr_t line = first / cache_line * cache_line; line < first + bytes; line += cache_line)
    __builtin_prefetch(reinterpret_cast<const void*>(line));
  asm volatile("");  // GCC takes a function that only prefetches to have no effect, and drops the calls to it.
}

}  // namespace iowatt
