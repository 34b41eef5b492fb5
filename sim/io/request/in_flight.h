#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "sim/io/request/drive_queue.h"

namespace iowatt::io {

/// A request from its issue to its completion.
struct Operation {
  /// What becomes of it when it has waited.
  enum class Next : std::uint8_t { free, dispatch, next_stage, complete, fail };

  Duration start;  ///< From when its latency counts.
  std::uint64_t offset = 0;
  std::uint32_t size = 0;
  std::uint32_t awaited = 0;  ///< Sub-requests under way. Of a free operation: the next that is free.
  std::uint32_t layout = 0;   ///< The number of the layout that it was dispatched by.
  Op op = Op::read;
  Next next = Next::free;
  bool capped = false;  ///< The cap was what it waited for until it was issued.
  Duration issued;
  Duration dispatched;  ///< When it had its turn on the cores.
};

/// The operations that a stream has under way, by number. Each waits for a time, or for sub-requests.
class InFlight {
public:
  InFlight(RequestStream& stream, const StreamPlan& plan) : stream_(stream), plan_(plan) {}

  Operation& operator[](std::uint32_t operation) { return operations_[operation]; }
  /// With the free ones.
  std::span<const Operation> all() const { return operations_; }
  /// Null if none is under way.
  const Operation* oldest() const {
    const Operation* oldest = nullptr;
    for (const Operation& each : operations_) {
      if (each.next != Operation::Next::free && (oldest == nullptr || each.start < oldest->start)) oldest = &each;
    }
    return oldest;
  }

  /// Returns the number of an operation that awaits nothing. The caller fills in the rest.
  std::uint32_t open() {
    if (first_free_ == operations_.size()) operations_.push_back({.awaited = first_free_ + 1});
    return std::exchange(first_free_, std::exchange(operations_[first_free_].awaited, 0));
  }
  void close(std::uint32_t operation) {
    operations_[operation].next = Operation::Next::free;
    operations_[operation].awaited = std::exchange(first_free_, operation);
  }

  void wait(std::uint32_t operation, Duration until, Operation::Next next) {
    operations_[operation].next = next;
    timers_.push_back({until, operation});
    std::push_heap(timers_.begin(), timers_.end());
    next_timer_ = std::min(next_timer_, until);
  }
  Duration next_timer() const { return next_timer_; }
  /// Returns the operation that has waited until `next_timer`.
  std::uint32_t take_timer() {
    std::pop_heap(timers_.begin(), timers_.end());
    const std::uint32_t operation = timers_.back().operation;
    timers_.pop_back();
    next_timer_ = timers_.empty() ? never : timers_.front().time;
    return operation;
  }
  void cancel_timers() {
    timers_.clear();
    next_timer_ = never;
  }

  /// Gives a sub-request of the operation to a drive of the stream's partition.
  [[gnu::always_inline]] void submit(DriveQueue& queue, Request& request, std::uint32_t operation, Duration now) {
    ++operations_[operation].awaited;
    ++in_drives_;
    queue.note_user(plan_.owner, request);
    queue.submit(request, {&stream_, operation}, now, virtual_time_, plan_.weight);
    queue.event_queue->set(queue.seat, queue.next_event());
  }
  void note_left_drive() { --in_drives_; }
  bool any_in_drives() const { return in_drives_ > 0; }

private:
  struct Timer {
    Duration time;
    std::uint32_t operation;

    bool operator<(const Timer& other) const {
      return time != other.time ? time > other.time : operation > other.operation;
    }
  };

  Duration next_timer_ = never;
  std::uint32_t first_free_ = 0;
  std::uint32_t in_drives_ = 0;
  double virtual_time_ = 0;  ///< Ranks its requests where tenants of unequal weights wait for a drive.
  std::vector<Operation> operations_;
  RequestStream& stream_;
  const StreamPlan& plan_;
  std::vector<Timer> timers_;  ///< A heap.
};

}  // namespace iowatt::io
