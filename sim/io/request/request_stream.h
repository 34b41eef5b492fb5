#pragma once

#include <array>
#include <memory>
#include <vector>

#include "devices/cache/page_cache.h"
#include "sim/io/base/stream_base.h"
#include "sim/io/request/pacer.h"
#include "sim/io/request/stage_runner.h"
#include "sim/io/stations/cpu_account.h"
#include "sim/io/stations/rate_limiter.h"

namespace iowatt::io {

class Partition;

/// A stream, request by request. It issues what its Pacer gives it, takes each request past the page cache, the cap and
/// the host's cores to a local drive or to its StageRunner, and counts the completions.
class RequestStream final : public StreamBase, private Connection::Listener {
public:
  RequestStream(StreamPlan plan, ModelBase& model, RequestStations& stations);

  bool spent() const override { return finished_ != never && !in_flight_.any_in_drives(); }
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
  /// Readies it to run from `now` in a partition, in whose event queue it has that seat.
  void join(EventQueue& event_queue, std::uint32_t seat, Duration now);
  void leave() { event_queue_ = nullptr; }
  CpuAccount& cpu() { return cpu_; }
  /// If it is watched: it will not finish before this.
  Duration earliest_end() const;

  Duration next_event() const { return std::min(pacer_.next_event(), next_in_flight()); }
  /// Whether what it does next, at `time`, is to issue a request.
  bool issues_at(Duration time) const { return !pacer_.ended() && next_in_flight() > time; }
  /// Does what is due at `now`.
  void run(Duration now);
  /// A sub-request of the operation has left its drive: done, or without a `queue`, lost with the drive's power.
  void drive_done(std::uint32_t operation, Duration now, DriveQueue* queue);

  Partition* partition = nullptr;

private:
  Duration lag_at(Duration now) const override;
  bool behind_at(Duration now) const override { return pacer_.next_due() < now; }
  void leave_layout() override;
  void halt(Duration now) override;
  void start_measuring() override;
  void explain_present(Excess& excess) override;
  void connection_changed() override;

  Duration next_in_flight() const { return std::min(in_flight_.next_timer(), stages_.next_arrival()); }
  Duration oldest_start() const;
  Pacer::Window window() const;
  void price_batch(Duration now);

  // The way of a request, in order.
  void issue(Duration now);
  void note_issue(const Request& request, Duration start);
  void dispatch(std::uint32_t operation, Duration now);
  void after_wait(std::uint32_t operation, Duration now);
  void sub_request_done(std::uint32_t operation, Duration now);
  /// `queue` is the drive that it has just left, if that was all that it did.
  void complete(std::uint32_t operation, Duration now, DriveQueue* queue = nullptr);
  void release(std::uint32_t operation, Duration now);

  Duration slow_above_ = slow_log_.slow_above();
  Duration waited_until_;              ///< IoTally::waiting_s has been counted up to here.
  DriveQueue* plain_queue_ = nullptr;  ///< Its one local drive, when there is nothing else to its layout.
  std::uint64_t plain_base_ = 0;
  EventQueue* event_queue_ = nullptr;
  std::uint32_t seat_ = 0;
  std::uint32_t layout_number_ = 0;
  std::array<std::uint64_t, 2> run_ends_{~std::uint64_t{0}, ~std::uint64_t{0}};  ///< Of its last read and write.
  RateLimiter limiter_;
  Pacer pacer_{plan_};
  CpuAccount cpu_;
  std::vector<Histogram> histograms_;
  std::unique_ptr<PageCache> cache_;
  InFlight in_flight_{*this, plan_};
  RequestStations& stations_;
  RequestAttribution attribution_{plan_, stations_.hardware, in_flight_, slow_log_};
  StageRunner stages_{plan_, stations_, in_flight_, attribution_, tally_, *this};
  std::vector<std::uint32_t> parked_;  ///< Operations of a closed loop that wait for a layout.
  std::vector<DriveIndex> former_drives_;
  std::vector<Site> former_sites_;
  std::vector<Request> recent_;  ///< A ring.
  std::size_t recent_count_ = 0;
};

}  // namespace iowatt::io
