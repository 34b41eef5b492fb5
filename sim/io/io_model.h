#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <vector>

#include "devices/drive_model.h"
#include "energy/host_model.h"
#include "sim/io/cpu_station.h"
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

/// A host or a store's node, as I/O sees it.
struct SiteState {
  const HostModel* model = nullptr;  ///< Prices the requests that start here. Null makes them free.
  CpuOffer offer;
  CpuStation cpu;
  std::vector<CpuUse> cpu_uses;
  std::vector<IoStream*> streams;  ///< Whose host it is.
  /// In MIPS. Null while guests leave a core to any one stream.
  std::unique_ptr<Occupancy> computing;
};

/// Drives, the stations on the way to them, and the streams that pass through, at one fidelity. Its time starts at 0.
class IoModel {
public:
  virtual ~IoModel() = default;

  Duration now() const { return now_; }
  /// Moves the time on to `until`, or to the first end of a watched stream if that is sooner, and returns it.
  virtual Duration advance(Duration until) = 0;
  /// The watched streams that have finished since the last call, in the order of their start.
  std::vector<IoStream*> take_ended();
  /// Does all the work that is due, on several threads. Reading everything is then cheap.
  virtual void catch_up_all() {}

  /// A drive without power. Indexes count from 0.
  DriveIndex add_drive(std::shared_ptr<const DriveModel> model, Random random, Site site = 0);
  /// Without power a drive stands still and draws nothing. The requests that it held are routed again.
  void set_power(DriveIndex drive, bool on);
  DriveCounters counters(DriveIndex drive);
  Overload overload(DriveIndex drive);

  /// Call it before changing a StripeTable that has a drive at the site.
  virtual void disturb(Site site) = 0;
  void set_host_model(Site site, const HostModel* model) { state_of(site).model = model; }
  void set_cpu(Site site, const CpuOffer& offer);
  /// Tells who computes on a host whose guests leave less than a core for I/O, so that a wait for its cores can be put
  /// down to them. Nothing while they leave more.
  void set_computing(Site site, std::optional<Occupancy> users) {
    state_of(site).computing = users ? std::make_unique<Occupancy>(*users) : nullptr;
  }
  /// Replaces `uses` by the CPU work that streams have done on the host since the last call.
  void take_cpu_uses(Site site, std::vector<CpuUse>& uses);

  std::shared_ptr<IoStream> start(StreamPlan plan);

  /// Of all counted streams. At fluid fidelity, requests that are served at the same time have the same latency.
  Histogram latencies();
  /// Of the same streams since the last call. Nothing at fluid fidelity, or if no request has completed.
  virtual std::optional<Duration> take_p99() = 0;
  /// Empties every histogram, and forgets overloads, at the end of a warm-up.
  void start_measuring();

  /// Requests that were simulated one by one for samples.
  virtual double sampled_requests() const { return 0; }

  // For streams.
  SiteState& state_of(Site site);
  std::span<const DriveSlot> slots() const { return slots_; }
  const DriveSheet& sheet(DriveIndex drive) const { return models_[drive]->sheet(); }
  const std::shared_ptr<const DriveModel>& model(DriveIndex drive) const { return models_[drive]; }
  Network& network() const { return *network_; }
  /// Those of streams that keep none of their own, or have gone.
  Histogram& pooled_latencies() { return pooled_latencies_; }

protected:
  friend class IoStream;

  /// `network` may be null if all is at one site.
  explicit IoModel(Network* network) : network_(network) {}

  virtual void add_queue(std::shared_ptr<const DriveModel> model, Random random) = 0;
  // The drive's site has caught up before each of these, and was disturbed before the first.
  virtual void switch_queue(DriveIndex drive, bool on) = 0;
  virtual DriveCounters queue_counters(DriveIndex drive) = 0;
  virtual Overload queue_overload(DriveIndex drive) = 0;
  virtual void forget_overload(DriveIndex drive) = 0;

  virtual void forget_p99() { take_p99(); }

  virtual std::shared_ptr<IoStream> add_stream(StreamPlan plan) = 0;
  /// Of those that have not been let go.
  virtual void each_stream(const std::function<void(IoStream&)>& visit) = 0;
  /// Does what is due by now, as far as it concerns the site or the stream.
  virtual void catch_up(Site /*site*/) {}
  virtual void catch_up(IoStream& /*stream*/) {}
  /// The stream is about to be moved, paused, capped or stopped.
  virtual void before_change(IoStream& stream) = 0;
  virtual void before_offer(Site site, const CpuOffer& offer) = 0;

  Duration now_;
  std::vector<IoStream*> ended_;

private:
  Network* network_;
  std::vector<DriveSlot> slots_;
  std::vector<std::shared_ptr<const DriveModel>> models_;
  std::deque<SiteState> sites_;
  std::uint64_t serials_ = 0;
  Histogram pooled_latencies_;
};

std::unique_ptr<IoModel> make_request_model(Network* network = nullptr);
std::unique_ptr<IoModel> make_fluid_model(Network* network, bool with_tails);

inline std::unique_ptr<IoModel> make_io_model(scenario::Fidelity fidelity, Network* network = nullptr) {
  return fidelity == scenario::Fidelity::request ? make_request_model(network)
                                                 : make_fluid_model(network, fidelity == scenario::Fidelity::automatic);
}

}  // namespace iowatt::io
