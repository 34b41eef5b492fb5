#include "devices/cache/page_cache.h"

namespace iowatt {

bool PageCache::serves(const Request& request) {
  if (request.size == 0 || (request.op != Op::read && request.op != Op::write)) return false;
  bool hit = request.op == Op::read;
  const std::uint64_t last = (request.offset + request.size - 1) / page;
  for (std::uint64_t number = request.offset / page; number <= last; ++number) hit = touch(number) && hit;
  return hit;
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
