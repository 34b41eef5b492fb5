#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "devices/drive_model.h"
#include "energy/host_model.h"
#include "sim/io/network.h"
#include "sim/io/stream.h"
#include "sim/scenario/fidelity.h"

namespace iowatt::io {

/// How long a drive could not take all that was asked of it.
struct Overload {
  Duration total;
  Duration longest;

  /// For a second on end, or for half of a shorter run.
  bool saturated(Duration run) const { return longest >= 1_s || (total > Duration() && total * 2 >= run); }
};

/// Drives, the stations on the way to them, and the streams that pass through, at one fidelity. Its time starts at 0.
class IoModel {
public:
  virtual ~IoModel() = default;

  virtual Duration now() const = 0;
  /// Moves the time on to `until`, or to the first end of a watched stream if that is sooner, and returns it.
  virtual Duration advance(Duration until) = 0;
  /// The watched streams that have finished since the last call, in the order of their start.
  virtual std::vector<IoStream*> take_ended() = 0;
  /// Does all the work that is due, on several threads. Reading everything is then cheap.
  virtual void catch_up_all() {}

  /// Adds a drive without power. Indexes count from 0.
  virtual DriveIndex add_drive(std::shared_ptr<const DriveModel> model, Random random, Site site = 0) = 0;
  /// Without power a drive stands still and draws nothing. The requests that it held are routed again.
  virtual void set_power(DriveIndex drive, bool on) = 0;
  virtual DriveCounters counters(DriveIndex drive) = 0;
  virtual Overload overload(DriveIndex drive) = 0;
  /// Call it before changing a StripeTable that has a drive at the site.
  virtual void disturb(Site site) = 0;

  /// The model prices the requests that start at the site. Without one they cost no CPU time.
  virtual void set_host_model(Site site, const HostModel* model) = 0;
  virtual void set_cpu(Site site, const CpuOffer& offer) = 0;
  /// Tells who computes on a host whose guests leave less than a core for I/O, so that a wait for its cores can be put
  /// down to them. Nothing while they leave more.
  virtual void set_computing(Site site, std::optional<Occupancy> users) = 0;
  /// Replaces `uses` by the CPU work that streams have done on the host since the last call.
  virtual void take_cpu_uses(Site site, std::vector<CpuUse>& uses) = 0;

  virtual std::shared_ptr<IoStream> start(StreamPlan plan) = 0;

  /// Of all counted streams. At fluid fidelity, requests that are served at the same time have the same latency.
  virtual Histogram latencies() = 0;
  /// Of the same streams since the last call. Nothing at fluid fidelity, or if no request has completed.
  virtual std::optional<Duration> take_p99() = 0;
  /// Empties every histogram, and forgets overloads, at the end of a warm-up.
  virtual void start_measuring() = 0;
  /// Requests that were simulated one by one for samples.
  virtual double sampled_requests() const { return 0; }
};

// `network` may be null if all is at one site.
std::unique_ptr<IoModel> make_request_model(Network* network = nullptr);
std::unique_ptr<IoModel> make_fluid_model(Network* network = nullptr);
/// The fluid model, with latencies from samples that the request model runs.
std::unique_ptr<IoModel> make_sampling_model(Network* network = nullptr);

inline std::unique_ptr<IoModel> make_io_model(scenario::Fidelity fidelity, Network* network = nullptr) {
  if (fidelity == scenario::Fidelity::request) return make_request_model(network);
  return fidelity == scenario::Fidelity::automatic ? make_sampling_model(network) : make_fluid_model(network);
}

}  // namespace iowatt::io
