#pragma once

#include <map>
#include <memory>
#include <set>
#include <tuple>

#include "workloads/trace/scan.h"

namespace iowatt::trace {

class SpoolFile;

/// What Linux's block layer did with a request, as blktrace records it.
struct BlockEvent {
  Timestamp time;
  std::uint64_t offset = 0;
  std::uint64_t line = 0;
  std::uint32_t size = 0;
  std::uint32_t device = 0;  ///< The major number above 20 bits of the minor one.
  Op op = Op::read;
  char action = 0;           ///< As blkparse writes it: Q, I, D, C, or R for a request that is put back in the queue.
  bool flush_first = false;  ///< The drive's cache is flushed before it.
};

inline constexpr const char* other_block_events = "messages and the other events of each request";

/// Finds the requests among the events of a capture. Each request has several events, and which kinds a device has is
/// known only at the end, so the events wait in a temporary file.
class BlockEvents {
public:
  /// `action` is the kind of event that stands for a request. Without one, it is D, Q, I or C: the first of these that
  /// a device has.
  explicit BlockEvents(const std::string& action);

  /// The events from here on are in order of time among themselves, as those of one CPU are.
  void start_run();
  /// False when the event is of no use.
  bool add(const BlockEvent& event);

  /// Gives the scan each request once, in order of time.
  void play(const std::string& file, TraceScan& scan);

private:
  struct Run {
    std::vector<std::pair<std::uint64_t, std::size_t>> blocks;  ///< Where each lies in the file, and its events.
    std::size_t next_block = 0;
    std::vector<BlockEvent> loaded;
    std::size_t next = 0;
  };

  void write_block();
  const BlockEvent* peek(Run& run) const;
  void take(const BlockEvent& event, TraceScan& scan);

  std::string actions_;                          ///< In order of preference.
  std::map<std::uint32_t, std::size_t> best_;    ///< By device: the place in `actions_` of the best that it has.
  std::map<std::uint32_t, std::uint32_t> tags_;  ///< By device.
  std::set<std::tuple<std::uint32_t, std::uint64_t, Op>> requeued_;
  std::shared_ptr<SpoolFile> file_;
  std::vector<Run> runs_;
  std::vector<BlockEvent> waiting_;
};

}  // namespace iowatt::trace
