#pragma once

#include <array>
#include <memory>
#include <vector>

#include "sim/io/agenda.h"
#include "sim/io/plane.h"
#include "sim/io/port.h"

namespace iowatt {

class PageCache;

/// What the streams of a request plane share.
struct Fabric {
  std::vector<Port> ports;
  bool changed = false;  ///< Streams reach other drives than before, so the groups are out of date.
};

/// Pulls requests from a source, paces them, and routes them to drives. A backlog stays in the source.
class RequestStream final : public IoStream {
public:
  RequestStream(StreamPlan plan, Fabric& fabric);
  ~RequestStream() override;

  bool behind(Duration time) const override;
  const Histogram* latencies(std::optional<Op> direction = {}) const override;
  std::vector<Request> recent() const override;
  void set_layout(Layout layout) override;
  void set_throttle(const Throttle& throttle) override;
  void stop(Duration now) override;

  const StreamPlan& plan() const { return plan_; }
  /// It will do nothing more.
  bool spent() const { return ended_ && outstanding_ == 0 && finished_ != never; }
  /// It has issued all that it will.
  bool closing() const { return ended_; }
  /// Every drive that its layouts name.
  std::vector<DriveIndex> drives() const;
  void forget_latencies();

  /// Readies it to run from `now`, after any change.
  void resume(Duration now);
  Duration next_event() const { return timers_.empty() ? next_issue_ : std::min(next_issue_, timers_.front().time); }
  /// Does what is due at `now`, and tells `agenda` of the drives that it gives work.
  void run(Duration now, Agenda& agenda);
  /// One part of an operation has left its drive.
  void part_done(std::uint32_t operation, Duration now, bool failed = false);

  std::uint32_t seat = 0;  ///< Its index in its group's agenda.

private:
  /// A request from its issue to its completion. It has a part on each drive that it needs.
  struct Operation {
    Duration start;
    std::uint32_t size = 0;
    std::uint32_t parts = 0;  ///< Of a free one: the next that is free.
    std::uint32_t remote_bytes = 0;
    Op op = Op::read;
    bool remote = false;
    bool failed = false;
  };
  struct Timer {
    Duration time;
    std::uint32_t operation;

    bool operator<(const Timer& other) const {
      return time != other.time ? time > other.time : operation > other.operation;
    }
  };

  bool pull();
  void issue(Duration now, Agenda& agenda);
  void route(const Layout& layout, const Request& request, std::uint32_t operation, Duration now, Agenda& agenda);
  void route_chunk(const Layout& layout, Request piece, std::uint32_t operation, Duration now, Agenda& agenda);
  bool send(const Layout::Target& target, Request part, std::uint32_t operation, Duration now, Agenda& agenda);
  void finish_at(std::uint32_t operation, Duration time);
  void complete(std::uint32_t operation, Duration now);
  void schedule(Duration now);

  Fabric& fabric_;
  Duration next_issue_ = never;
  Duration allowed_;  ///< By the throttle.
  std::uint32_t outstanding_ = 0;
  std::uint32_t window_ = 0;
  std::uint32_t free_operation_ = 0;
  std::uint32_t head_ = 0;
  std::uint32_t filled_ = 0;
  std::uint32_t oldest_turn_ = 0;
  bool ended_ = false;  ///< It has no more to issue.
  bool timed_out_ = false;
  bool plain_ = false;  ///< One local drive, with nothing between.
  bool throttled_ = false;
  std::array<std::uint64_t, 2> run_ends_{~std::uint64_t{0}, ~std::uint64_t{0}};
  double virtual_time_ = 0;
  std::vector<Operation> operations_;
  std::vector<Timer> timers_;    ///< A heap of completions that wait for the network or the cache.
  std::vector<Duration> turns_;  ///< In a closed loop, a ring of the times from which each free slot may be used.
  std::vector<Histogram> histograms_;
  std::vector<Request> batch_;
  StreamPlan plan_;
  Duration pipe_free_;
  std::unique_ptr<RequestSource> source_;
  std::unique_ptr<PageCache> cache_;
  std::vector<Request> recent_;  ///< A ring.
  std::size_t recent_count_ = 0;
};

}  // namespace iowatt
