#pragma once

#include "sim/io/attribution/slow_request_log.h"
#include "sim/io/base/model_base.h"

namespace iowatt::io {

/// What a stream of requests and a stream of rates do alike: each call first lets the model catch up or prepare.
class StreamBase : public IoStream, public CpuUser {
public:
  const IoTally& tally() final;
  Duration lag() final;
  bool behind() final;
  const SlowRequests& slow_requests() final;
  void forget_slow_requests() override { slow_log_.forget(); }

  void move(Site host, Layout layout) final;
  void set_paused(bool paused) final;
  void set_cap(const Cap& cap) final;
  void stop() final;

  std::optional<Owner> cpu_owner() const final;

  /// Brings the tally up to `now`, which its model has reached.
  virtual void settle(Duration now) = 0;
  /// Adds its latencies that are results, and that it has not added to its model's pooled ones.
  virtual void add_latencies_to(Histogram& all) = 0;
  /// The warm-up has ended.
  virtual void start_measuring() = 0;
  /// Adds the sites that its requests pass through, its host first.
  virtual void list_sites(std::vector<Site>& sites);

  std::uint64_t serial = 0;  ///< Counts streams in the order of their start.

protected:
  StreamBase(StreamPlan plan, ModelBase& model) : IoStream(std::move(plan)), model_(model) {}

  virtual Duration lag_at(Duration now) const = 0;
  virtual bool behind_at(Duration now) const = 0;
  /// Its layout is about to change.
  virtual void leave_layout() {}
  /// It is being stopped, and must count what was due as issued.
  virtual void halt(Duration now) = 0;
  /// Logs the slow requests whose explanation it has put off.
  virtual void explain_rest() {}
  /// Adds what it is waiting for now.
  virtual void explain_present(Excess& excess) = 0;

  IoTally tally_;
  bool paused_ = false;
  ModelBase& model_;
  SlowRequestLog slow_log_{plan_};

private:
  void catch_up();
};

}  // namespace iowatt::io
