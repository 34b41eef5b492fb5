#include "devices/cache/page_cache.h"

#include <algorithm>

namespace iowatt {

/// A system call, and a copy from memory at 10 GB/s.
Duration PageCache::hit_time(double bytes) { return 1_us + from_seconds(bytes / 10e9); }

std::optional<Duration> PageCache::serve(const Request& request) {
  if (request.size == 0 || (request.op != Op::read && request.op != Op::write)) return std::nullopt;
  bool hit = request.op == Op::read;
  const std::uint64_t last = (request.offset + request.size - 1) / page;
  for (std::uint64_t number = request.offset / page; number <= last; ++number) hit = touch(number) && hit;
  return hit ? std::optional(hit_time(request.size)) : std::nullopt;
}

PageCache::Estimate PageCache::estimate(Bytes capacity, const IoRates& stream, double passed) {
  constexpr double most_hits = 0.999999;
  const auto footprint = static_cast<double>(stream.footprint.value);
  const double fitting = std::min(most_hits, capacity / stream.footprint);
  const double size = std::max(1.0, stream.mean_size());
  // A random request that is smaller than a page brings in a whole page all the same.
  const double cached_per_byte = std::lerp(std::max(1.0, page / size), 1.0, stream.sequential_share);
  const double passes = passed * cached_per_byte / footprint;

  // The cache fills in steps, each of which has the mean hit share of its length. One ends with the first pass.
  const double passes_until_full = -std::log1p(-fitting);
  double next = passes + std::max(std::min(1.0, passes_until_full) / 6, passes / 4);
  if (passes < 1 - 1e-6) next = std::min(next, 1.0);
  const bool full = passes >= passes_until_full * (1 - 1e-6);
  const double seen = 1 - (std::exp(-passes) - std::exp(-next)) / (next - passes);
  const double random_hits = full ? fitting : std::min(fitting, seen);
  // A scan hits from its second pass on if it all fits. Otherwise each page is evicted just before it is needed again.
  const double scan_hits = capacity >= stream.footprint && passes >= 1 - 1e-6 ? most_hits : 0;
  const double run_bytes = size / std::max(1e-15, 1 - stream.sequential_share);
  const double hits = std::lerp(random_hits, scan_hits, std::min(1.0, stream.sequential_share * run_bytes / footprint));
  // Small sequential reads find the page that the one before them brought in.
  const double same_page = stream.sequential_share * std::max(0.0, 1 - stream.read_size / page);
  return {stream.read_share * std::min(most_hits, std::lerp(hits, 1.0, same_page)), hit_time(stream.read_size),
          full ? HUGE_VAL : next * footprint / cached_per_byte};
}

bool PageCache::touch(std::uint64_t number) {
  if (const auto found = pages_.find(number); found != pages_.end()) {
    by_age_.splice(by_age_.begin(), by_age_, found->second);
    return true;
  }
  by_age_.push_front(number);
  pages_.emplace(number, by_age_.begin());
  if (pages_.size() > capacity_) {
    pages_.erase(by_age_.back());
    by_age_.pop_back();
  }
  return false;
}

}  // namespace iowatt
