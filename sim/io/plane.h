#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "core/histogram.h"
#include "devices/drive_model.h"
#include "sim/io/layout.h"
#include "sim/io/tally.h"
#include "sim/scenario/fidelity.h"
#include "workloads/fit.h"
#include "workloads/workload.h"

namespace iowatt {

/// The most that a stream may take. Requests over a cap wait, and the wait counts in their latency.
struct Throttle {
  static constexpr double unlimited = std::numeric_limits<double>::infinity();
  double iops = unlimited;
  Bandwidth bandwidth{unlimited};
  Bandwidth network{unlimited};  ///< For the bytes that go to or come from remote targets.
};

/// A stream of I/O to start.
struct StreamPlan {
  const Workload* workload = nullptr;  ///< Must outlive the plane.
  StreamContext context;
  StreamFacts facts;
  Duration start;
  Fit fit = Fit::error;
  Layout layout;
  std::optional<Layout> copy_from;  ///< Makes it a copy: what it writes to `layout` it reads from here.
  Throttle throttle;
  double weight = 1;  ///< Its share of a contended drive.
  Bytes page_cache;
  Duration latency_limit = never;   ///< For IoTally::over_limit.
  bool counted = true;              ///< A tenant's own I/O, whose latencies are results.
  bool by_direction = false;        ///< Keeps the latencies of reads and of writes apart too.
  bool awaited = false;             ///< IoPlane::advance may stop early once all such streams have finished.
  std::size_t recent_requests = 0;  ///< How many IoStream::recent keeps.
};

/// A running stream. Use it between calls of IoPlane::advance only.
class IoStream {
public:
  virtual ~IoStream() = default;

  const IoTally& tally() const { return tally_; }
  /// When its last request completed; `never` until then.
  Duration finished() const { return finished_; }

  /// Whether it would have issued more by `time`, had the storage been quicker.
  virtual bool behind(Duration time) const = 0;
  /// Null at fluid fidelity, and when the plan did not ask for it.
  virtual const Histogram* latencies(std::optional<Op> /*direction*/ = {}) const { return nullptr; }
  /// The last requests issued, oldest first. Empty at fluid fidelity.
  virtual std::vector<Request> recent() const { return {}; }

  virtual void set_layout(Layout layout) = 0;
  virtual void set_throttle(const Throttle& throttle) = 0;
  /// Ends it. What was due by `now` and is not complete stays pending.
  virtual void stop(Duration now) = 0;

protected:
  IoTally tally_;
  Duration finished_ = never;
};

/// How long a drive could not take all that was asked of it.
struct Overload {
  Duration total;
  Duration longest;

  /// For a second on end, or for half of a shorter run.
  bool saturated(Duration run) const { return longest >= 1_s || (total > Duration() && total * 2 >= run); }
};

/// Drives and the streams that run on them, at one fidelity. Its time starts at 0.
class IoPlane {
public:
  virtual ~IoPlane() = default;

  /// A drive without power. Indexes count from 0.
  virtual DriveIndex add_drive(std::shared_ptr<const DriveModel> model, Random random) = 0;
  /// Without power a drive stands still and draws nothing, and requests that need it fail.
  virtual void set_power(DriveIndex drive, bool on) = 0;
  virtual bool holds_requests(DriveIndex /*drive*/) const { return false; }
  virtual DriveCounters counters(DriveIndex drive) const = 0;
  virtual Overload overload(DriveIndex drive) const = 0;

  virtual std::shared_ptr<IoStream> start(StreamPlan plan) = 0;

  /// Runs to `until` and returns that time. If the last awaited stream finishes first, it stops then, or at `earliest`
  /// if that is later.
  virtual Duration advance(Duration until, Duration earliest = never) = 0;

  /// Of all counted streams. At fluid fidelity a step's requests all have the step's mean.
  virtual Histogram latencies() const = 0;
  /// Empties every histogram, at the end of a warm-up.
  virtual void forget_latencies() = 0;
};

std::unique_ptr<IoPlane> make_request_plane();
std::unique_ptr<IoPlane> make_fluid_plane();

inline std::unique_ptr<IoPlane> make_plane(Fidelity fidelity) {
  return fidelity == Fidelity::request ? make_request_plane() : make_fluid_plane();
}

}  // namespace iowatt
