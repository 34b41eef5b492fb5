#pragma once

#include <array>
#include <map>
#include <memory>
#include <vector>

#include "devices/cache/page_cache.h"
#include "sim/io/request/event_queue.h"
#include "sim/io/stations/connection.h"
#include "sim/io/stations/cpu_account.h"
#include "sim/io/stations/drive_queue.h"

namespace iowatt::io {

class Partition;

/// Pulls requests from a source, paces them, and takes each through its stations: the cap, the host's cores, and the
/// sub-requests that its layout gives it. A backlog stays in the source.
class RequestStream final : public IoStream, private Connection::Listener {
public:
  RequestStream(StreamPlan plan, IoModel& io_model, std::deque<DriveQueue>& queues);
  ~RequestStream() override;

  bool spent() const override { return finished_ != never && in_drives_ == 0; }
  const Histogram* latencies(std::optional<Op> direction = {}) const override;
  std::optional<Duration> p99() override {
    return plan_.counted ? std::optional(latencies()->quantile(0.99)) : std::nullopt;
  }
  void add_latencies_to(Histogram& all) override {
    if (plan_.counted) all.merge(*latencies());
  }
  std::vector<Request> recent() const override;
  void settle(Duration now) override;
  void report_cpu(Duration now) override { cpu_.report(now); }
  void list_sites(std::vector<Site>& sites) override;
  double cpu_rate() const override { return cpu_.rate(); }

  /// Adds the drives of its layouts, and those of former ones that may still hold its requests.
  void list_drives(std::vector<DriveIndex>& drives);
  /// Readies it to run from `now` in a partition.
  void join(EventQueue& event_queue, std::uint32_t seat, Duration now);
  void leave() { event_queue_ = nullptr; }
  CpuAccount& cpu() { return cpu_; }
  /// If it is watched: it will not finish before this.
  Duration earliest_end() const;

  Duration next_event() const { return std::min(next_issue_, next_in_flight_); }
  /// Whether what it does next, at `time`, is to issue a request.
  bool issues_at(Duration time) const { return !ended_ && next_in_flight_ > time; }
  /// Does what is due at `now`.
  void run(Duration now);
  /// One sub-request of an operation has left its drive, done, or without a `queue`, lost with the drive's power.
  void drive_done(std::uint32_t operation, Duration now, DriveQueue* queue);

  Partition* partition = nullptr;

private:
  /// What becomes of an operation when it has waited.
  enum class Next : std::uint8_t { free, dispatch, next_stage, complete, fail };

  /// A request from its issue to its completion.
  struct Operation {
    Duration start;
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
  /// The sub-requests of an operation that is more than one access to a local drive.
  struct Journey {
    std::vector<SubRequest> sub_requests;  ///< By stage.
    std::size_t started = 0;
    Duration stage_end;               ///< As far as is known.
    Cause awaiting = Cause::service;  ///< What takes until then.
    // The rest is kept only by a stream with a limit.
    LatencyBreakdown breakdown;
    Duration noted_until;
    DriveQueue* queue = nullptr;  ///< Where it has waited most, of drives and of connections.
    const Connection* way = nullptr;

    void last_until(Duration end, Cause cause) {
      if (end <= stage_end) return;
      stage_end = end;
      awaiting = cause;
    }
  };
  struct Timer {
    Duration time;
    std::uint32_t operation;

    bool operator<(const Timer& other) const {
      return time != other.time ? time > other.time : operation > other.operation;
    }
  };

  Duration lag_at(Duration now) const override;
  bool behind_at(Duration now) const override { return !ended_ && plan_.start + batch_[head_].due < now; }
  void leave_layout() override;
  void halt(Duration now) override;
  void forget_latencies() override;
  void explain_present(Excess& excess) override;
  void connection_changed() override;

  bool pull(Duration now);
  void schedule(Duration now);
  void issue(Duration now);
  void note_issue(const Request& request, Duration start);
  /// `queue` is the drive that it has just left, if that was all that it did.
  void complete(std::uint32_t operation, Duration now, DriveQueue* queue = nullptr);
  void release(std::uint32_t operation, Duration now);
  Duration oldest_start() const;

  // In request_journey.cpp.
  void dispatch(std::uint32_t operation, Duration now);
  void start_stage(std::uint32_t operation, Duration now);
  void start_sub_request(const SubRequest& sub_request, std::uint32_t operation, Duration now);
  void submit(DriveQueue& queue, Request& request, std::uint32_t operation, Duration now);
  void sub_request_done(std::uint32_t operation, Duration now);
  void go_on(std::uint32_t operation, Duration now);
  void wait(std::uint32_t operation, Duration until, Next next);
  void run_in_flight(Duration now);
  Connection& connection(Site from, Site to);

  /// Otherwise it runs on a bench, where nobody asks for its neighbours or for a window's percentile.
  bool is_named() const { return plan_.owner.kind != Owner::Kind::nobody; }
  // In request_causes.cpp.
  void note_last_sub_request(std::uint32_t operation, DriveQueue* queue, const Connection* way, Duration now);
  void note_slow(std::uint32_t operation, DriveQueue* queue, Duration now);
  void explain(std::uint32_t operation, DriveQueue* queue, double requests, Duration now);
  void add_drive_time(LatencyBreakdown& breakdown, DriveQueue& queue, const Operation& whole, double bytes,
                      Duration submitted, Duration now);
  void add_time_in_host(LatencyBreakdown& breakdown, Occupancy& cores, const Operation& whole, Duration now);

  Duration slow_above_ = std::min(plan_.latency_limit, plan_.explained_above);
  Duration next_issue_ = never;
  Duration next_in_flight_ = never;  ///< The first of its timers and connections.
  Duration allowed_;                 ///< By the cap.
  Duration waited_until_;
  DriveQueue* plain_queue_ = nullptr;  ///< Its one local drive, when there is nothing else to its layout.
  std::uint64_t plain_base_ = 0;
  EventQueue* event_queue_ = nullptr;
  std::uint32_t seat_ = 0;
  std::uint32_t outstanding_ = 0;
  std::uint32_t in_drives_ = 0;
  std::uint32_t window_ = 0;
  std::uint32_t free_operation_ = 0;
  std::uint32_t head_ = 0;
  std::uint32_t filled_ = 0;
  std::uint32_t oldest_turn_ = 0;
  std::uint32_t layout_number_ = 0;
  bool ended_ = false;  ///< It has no more to issue.
  bool timed_out_ = false;
  bool capped_ = false;
  std::array<std::uint64_t, 2> run_ends_{~std::uint64_t{0}, ~std::uint64_t{0}};
  double virtual_time_ = 0;
  CpuAccount cpu_;
  std::vector<Operation> operations_;
  std::vector<Duration> turns_;  ///< In a closed loop, a ring of the times from which each free slot may be used.
  std::vector<Histogram> histograms_;
  std::vector<Request> batch_;
  std::unique_ptr<PageCache> cache_;
  std::vector<Timer> timers_;          ///< A heap.
  std::vector<Journey> journeys_;      ///< By operation.
  std::vector<std::uint32_t> parked_;  ///< Operations of a closed loop that wait for a layout.
  std::map<std::pair<Site, Site>, Connection> connections_;
  std::vector<Connection*> busy_connections_;
  std::deque<DriveQueue>& queues_;
  std::vector<DriveIndex> former_drives_;
  std::vector<Site> former_sites_;
  std::unique_ptr<RequestSource> source_;
  std::vector<Request> recent_;  ///< A ring.
  std::size_t recent_count_ = 0;
};

[[gnu::always_inline]] inline void RequestStream::submit(DriveQueue& queue, Request& request, std::uint32_t operation,
                                                         Duration now) {
  ++operations_[operation].awaited;
  ++in_drives_;
  queue.note_user(plan_.owner, request);
  queue.submit(request, {this, operation}, now, virtual_time_, plan_.weight);
  event_queue_->set(queue.seat, queue.next_event());
}

}  // namespace iowatt::io
