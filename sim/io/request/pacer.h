#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "sim/io/stream.h"

namespace iowatt::io {

/// Pulls a stream's requests from its source, and says when each may be issued. An open loop issues them as they fall
/// due, and a closed loop as earlier ones complete. A backlog stays in the source, so that it takes no memory.
class Pacer {
public:
  /// How many requests may be outstanding.
  struct Window {
    std::uint32_t queued = 0;  ///< In queues and drives.
    /// The time for which a request is on its way and takes no place in any queue. As many more may be outstanding as
    /// fall due in that time, at up to `most_iops`.
    Duration delay;
    double most_iops = 0;
  };

  /// `plan` must outlive it.
  explicit Pacer(const StreamPlan& plan);

  bool closed() const { return !turns_.empty(); }
  /// Whether it has no more to issue.
  bool ended() const { return ended_; }
  std::uint32_t outstanding() const { return outstanding_; }
  /// When the next request is due; `never` once it has ended.
  Duration next_due() const { return ended_ ? never : plan_.start + batch_[head_].due; }
  /// From when the next request's latency counts: in a closed loop, not before it has a free slot.
  Duration next_start() const { return closed() ? std::max(next_due(), turns_[oldest_turn_]) : next_due(); }
  /// When to issue the next request or, once it has ended and all have completed, to finish.
  Duration next_event() const { return next_event_; }
  /// The requests that were last read from the source.
  std::span<const Request> batch() const { return std::span(batch_).first(filled_); }

  void set_window(const Window& window);

  /// Takes the next request, which stays valid until `advance` is called.
  Request& take() {
    if (closed() && ++oldest_turn_ == turns_.size()) oldest_turn_ = 0;
    ++outstanding_;
    return batch_[head_++];
  }
  /// Moves on to the request after that. Returns whether it has read a new batch.
  bool advance() {
    const bool new_batch = head_ == filled_;
    if (new_batch && !read_batch()) [[unlikely]]
      return false;
    ended_ = timed_out_ = batch_[head_].due >= plan_.facts.pacing.stop;
    return new_batch;
  }
  /// A request has completed or failed.
  void release(Duration now) {
    if (closed()) {
      const std::size_t slot = oldest_turn_ + turns_.size() - outstanding_;
      turns_[slot < turns_.size() ? slot : slot - turns_.size()] = now + plan_.facts.pacing.think;
    }
    --outstanding_;
  }
  /// Works out `next_event` again. Nothing is issued before `allowed`, the time that the stream's cap sets.
  void schedule(Duration now, Duration allowed) {
    next_event_ = never;
    if (!ended_) {
      if (outstanding_ >= most_outstanding_) return;
      next_event_ = std::max({plan_.start + batch_[head_].due, allowed, now});
      if (!closed()) return;
      next_event_ = std::max(next_event_, turns_[oldest_turn_]);
      if (next_event_ - plan_.start < plan_.facts.pacing.stop) return;
      ended_ = timed_out_ = true;
      next_event_ = never;
    }
    if (outstanding_ == 0 && source_) next_event_ = finish_time(now, allowed);
  }
  /// Lets go of the source. Returns how many requests of an open loop had fallen due and were never issued.
  std::uint64_t finish(Duration now);

private:
  bool read_batch();
  void size_window();
  Duration finish_time(Duration now, Duration allowed) const;

  const StreamPlan& plan_;
  Duration next_event_ = never;
  std::uint32_t outstanding_ = 0;
  std::uint32_t most_outstanding_ = 0;
  std::uint32_t head_ = 0;
  std::uint32_t filled_ = 0;
  std::uint32_t oldest_turn_ = 0;
  bool ended_ = false;
  bool timed_out_ = false;
  std::vector<Duration> turns_;  ///< In a closed loop, a ring of the times from which each free slot may be used.
  std::vector<Request> batch_;
  std::unique_ptr<RequestSource> source_;  ///< Null once it has finished.
  Window window_;
};

}  // namespace iowatt::io
