#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <vector>

#include "core/histogram.h"
#include "devices/layout/layout.h"
#include "sim/io/cpu_use.h"
#include "sim/io/slow_requests.h"
#include "sim/io/tally.h"
#include "workloads/fit.h"
#include "workloads/workload.h"

namespace iowatt::io {

class IoModel;

/// The most that a stream may take, as cgroup's io.max. Requests over a cap wait, and that counts in their latency.
struct Cap {
  static constexpr double unlimited = std::numeric_limits<double>::infinity();
  double iops = unlimited;
  Bandwidth bandwidth{unlimited};
};

/// A stream of I/O to start.
struct StreamPlan {
  const Workload* workload = nullptr;  ///< Must outlive the I/O model.
  StreamContext context;
  StreamFacts facts;
  Duration start;  ///< No earlier than the I/O model's time.
  Fit fit = Fit::error;
  Site host = 0;  ///< Where its requests come from.
  Layout layout;
  std::vector<Layout> sources;  ///< Make it a copy or a repair: what it writes, it first reads from each of these.
  Cap cap;
  double weight = 1;  ///< Its share of a contended drive.
  Bytes page_cache;
  std::optional<CpuPayer> payer;     ///< Names it in CpuUse. Without one, it costs its host no CPU.
  Duration latency_limit = never;    ///< For IoTally::over_limit, and the tail of IoStream::slow_requests.
  Duration explained_above = never;  ///< The limit for the bulk of it.
  Owner owner;                       ///< What others who wait behind it are told.
  bool counted = true;               ///< A tenant's own I/O, whose latencies are results.
  bool by_direction = false;         ///< Keeps the latencies of reads and of writes apart too.
  bool watched = false;              ///< IoModel::advance stops when it finishes.
  std::size_t recent_requests = 0;   ///< How many IoStream::recent keeps.
};

/// A running stream. What it tells and what it is told are as of its I/O model's time.
class IoStream {
public:
  virtual ~IoStream() = default;

  const StreamPlan& plan() const { return plan_; }
  const IoTally& tally();
  /// How long its oldest unfinished request has been due. In a closed loop with no rate, all are due from the start.
  Duration lag();
  /// Whether it would have issued more by now, had its stations been quicker.
  bool behind();
  /// When it was stopped, or its last request completed; `never` until then. Only a watched stream knows at once.
  Duration finished() const { return finished_; }
  /// It has finished, and no drive holds a request of its.
  virtual bool spent() const { return finished_ != never; }

  /// Null but at request fidelity, and when the plan did not ask for it.
  virtual const Histogram* latencies(std::optional<Op> /*direction*/ = {}) const { return nullptr; }
  /// Of all its latencies; nothing at fluid fidelity.
  virtual std::optional<Duration> p99() = 0;
  /// The last requests issued, oldest first. Empty at fluid fidelity.
  virtual std::vector<Request> recent() const { return {}; }

  /// Of the requests that have completed over either limit since `forget_slow_requests`. Where there are none, and for
  /// a limit of 0, it also tells what the stream is waiting for now.
  const SlowRequests& slow_requests();
  void forget_slow_requests() {
    slow_requests_.reset();
    unexplained_ = 0;
  }

  using ChangeListener = std::function<void(Duration now, const IoTally& tally)>;
  /// Whether it has kept one pace since `from`, with no request waiting, failing or over its latency limit. If so, its
  /// tally grows evenly until it calls `listener`, which it does once. A stream of single requests is never steady.
  virtual bool watch_if_steady(Duration /*from*/, const ChangeListener& /*listener*/) { return false; }

  /// With an empty layout, the requests of an open loop fail, and a closed loop waits.
  void move(Site host, Layout layout);
  /// While it is paused, its requests wait.
  void set_paused(bool paused);
  void set_cap(const Cap& cap);
  /// Ends it. What was due and is not complete stays pending.
  void stop();

  // The rest is for its I/O model.

  /// Brings the tally up to `now`, which its I/O model has reached.
  virtual void settle(Duration now) = 0;
  /// Hands the CPU work since the last call to its host's site.
  virtual void report_cpu(Duration now) = 0;
  /// Those that are results, and that it has not added to its I/O model's pooled ones.
  virtual void add_latencies_to(Histogram& all) = 0;
  virtual void forget_latencies() = 0;
  /// Adds the sites that its requests pass through.
  virtual void list_sites(std::vector<Site>& sites);

  /// The work a second that it gives its host's cores.
  virtual double cpu_rate() const = 0;
  /// Those guests that compute there, if they leave little, and those whose I/O does.
  Occupancy users_of_cores() const;

  std::uint64_t serial = 0;  ///< Counts streams in the order of their start.

protected:
  IoStream(StreamPlan plan, IoModel& io_model) : plan_(std::move(plan)), io_model_(io_model) {}

  virtual Duration lag_at(Duration now) const = 0;
  virtual bool behind_at(Duration now) const = 0;
  /// Its layout is about to change.
  virtual void leave_layout() {}
  virtual void halt(Duration now) = 0;
  /// Enters in its slowness what it has put off.
  virtual void explain_rest() {}
  virtual void explain_present(Excess& excess) = 0;
  SlowRequests& slow_requests_so_far() {
    return *(slow_requests_ ? slow_requests_ : slow_requests_ = std::make_unique<SlowRequests>());
  }

  IoTally tally_;
  Duration finished_ = never;
  double unexplained_ = 0;  ///< Requests that `explain_rest` has yet to look at.
  std::unique_ptr<SlowRequests> slow_requests_;
  bool paused_ = false;
  StreamPlan plan_;
  IoModel& io_model_;
  Stall stall_;

private:
  void catch_up();
};

}  // namespace iowatt::io
