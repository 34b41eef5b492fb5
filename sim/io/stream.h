#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <vector>

#include "core/histogram.h"
#include "core/prefetch.h"
#include "devices/layout/layout.h"
#include "sim/io/caveats.h"
#include "sim/io/cpu_use.h"
#include "sim/io/slow_requests.h"
#include "sim/io/tally.h"
#include "workloads/fit.h"
#include "workloads/workload.h"

namespace iowatt::io {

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
  Duration explained_above = never;  ///< Requests slower than this make the bulk of IoStream::slow_requests.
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
  virtual const IoTally& tally() = 0;
  /// How long its oldest unfinished request has been due. In a closed loop with no rate, all are due from the start.
  virtual Duration lag() = 0;
  /// Whether it would have issued more by now, had its stations been quicker.
  virtual bool behind() = 0;
  /// When it was stopped, or its last request completed; `never` until then. Only a watched stream knows at once.
  Duration finished() const { return finished_; }
  /// Whether it has finished, and no drive holds a request of its any more.
  virtual bool spent() const { return finished_ != never; }

  /// Null but at request fidelity, and when the plan did not ask for it.
  virtual const Histogram* latencies(std::optional<Op> /*direction*/ = {}) const { return nullptr; }
  /// Of all its latencies; nothing at fluid fidelity.
  virtual std::optional<Duration> p99() = 0;
  /// The last requests issued, oldest first. Empty at fluid fidelity.
  virtual std::vector<Request> recent() const { return {}; }
  /// Since the end of the warm-up. There are none at request fidelity.
  virtual Caveats caveats() const { return {}; }

  /// Of the requests that have completed over either limit since `forget_slow_requests`. Where there are none, and for
  /// a limit of 0, it also tells what the stream is waiting for now.
  virtual const SlowRequests& slow_requests() = 0;
  virtual void forget_slow_requests() = 0;

  using ChangeListener = std::function<void(Duration now, const IoTally& tally)>;
  /// Whether it has kept one pace since `from`, with no request waiting, failing or over its latency limit. If so, its
  /// tally grows evenly until it calls `listener`, which it does once. A stream of single requests is never steady.
  virtual bool watch_if_steady(Duration /*from*/, const ChangeListener& /*listener*/) { return false; }

  /// With an empty layout, the requests of an open loop fail, and a closed loop waits.
  virtual void move(Site host, Layout layout) = 0;
  /// While it is paused, its requests wait.
  virtual void set_paused(bool paused) = 0;
  virtual void set_cap(const Cap& cap) = 0;
  /// Ends it. What was due and is not complete stays pending.
  virtual void stop() = 0;

  /// Has the processor fetch what `tally` will read. A large fleet's streams do not fit its caches, and a loop over
  /// them is much quicker if it calls this a few streams ahead.
  void prefetch() const {
    constexpr std::size_t hot_bytes = 832;  // Of the derived class, which follows this one in memory.
    iowatt::prefetch(this, 1);
    iowatt::prefetch(&finished_, hot_bytes);
  }

protected:
  explicit IoStream(StreamPlan plan) : plan_(std::move(plan)) {}

  StreamPlan plan_;
  Duration finished_ = never;
};

}  // namespace iowatt::io
