#include "workloads/trace/merged_source.h"

#include <algorithm>

namespace iowatt::trace {

MergedSource::MergedSource(std::vector<std::unique_ptr<RequestSource>> sources) {
  for (auto& source : sources) feeds_.push_back({std::move(source)});
  for (std::uint32_t index = 0; index < feeds_.size(); ++index) enqueue(index);
}

void MergedSource::enqueue(std::uint32_t index) {
  Feed& feed = feeds_[index];
  if (feed.taken == feed.count) {
    feed.count = feed.source->read(feed.batch);
    feed.taken = 0;
    if (feed.count == 0) return;
  }
  heap_.emplace_back(feed.batch[feed.taken].due, index);
  std::ranges::push_heap(heap_, std::greater());
}

std::size_t MergedSource::read(std::span<Request> batch) {
  std::size_t count = 0;
  for (; count < batch.size() && !heap_.empty(); ++count) {
    std::ranges::pop_heap(heap_, std::greater());
    const std::uint32_t index = heap_.back().second;
    heap_.pop_back();
    batch[count] = feeds_[index].batch[feeds_[index].taken++];
    batch[count].tag = index;
    enqueue(index);
  }
  return count;
}

}  // namespace iowatt::trace
