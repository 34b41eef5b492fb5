#pragma once

#include "sim/io/request/request_stream.h"

namespace iowatt::io {

/// Request streams, and the sites that tie them together. Partitions share no station, so each has a clock of its own,
/// and runs only when something needs to know. Whatever changes a partition dissolves it, and new ones form from its
/// streams.
class Partition {
public:
  /// Readies it to run from `clock`, once its streams are listed.
  void begin(std::deque<DriveQueue>& all_queues);
  /// Nothing happens in it before this.
  Duration next_event() const { return event_queue_.first().time; }
  /// No watched stream of its finishes before this.
  Duration earliest_end() const { return std::max(earliest_end_, next_event()); }
  /// Runs it to `until`, or with `stop_at_end` until a watched stream finishes, and moves `clock` there. Completions
  /// at `until` happen; with `leave_issues`, requests that are due just then wait for the next call.
  void run(Duration until, bool stop_at_end, bool leave_issues);
  /// It is being dissolved, at `clock`.
  void end();

  std::vector<std::shared_ptr<RequestStream>> streams;  ///< In the order of their start.
  std::vector<Site> sites;
  std::vector<StreamBase*> ended;  ///< Watched streams that have finished, for the I/O model to collect.
  Duration clock;
  std::uint64_t events = 0;       ///< Since the I/O model last looked.
  std::size_t place = 0;          ///< In the I/O model's list.
  Duration watched_from = never;  ///< Its key among the partitions that the I/O model watches.

private:
  void choose_scheduling(std::deque<DriveQueue>& all_queues);

  std::vector<DriveQueue*> queues_;
  EventQueue event_queue_;  ///< Drives first, so that at equal times a completion precedes an issue.
  Duration earliest_end_ = never;
};

}  // namespace iowatt::io
