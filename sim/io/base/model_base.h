#pragma once

#include <functional>

#include "sim/io/io_model.h"
#include "sim/io/stations/hardware.h"

namespace iowatt::io {

class StreamBase;

/// What the request model and the fluid model do alike. Each brings a site or a stream up to date only when it is read
/// or changed, and this class asks for that at the right moments.
class ModelBase : public IoModel {
public:
  Duration now() const final { return now_; }
  std::vector<IoStream*> take_ended() final;

  DriveIndex add_drive(std::shared_ptr<const DriveModel> model, Random random, Site site) final;
  void set_power(DriveIndex drive, bool on) final;
  DriveCounters counters(DriveIndex drive) final;
  Overload overload(DriveIndex drive) final;

  void set_host_model(Site site, const HostModel* model) final { hardware_.site(site).model = model; }
  void set_cpu(Site site, const CpuOffer& offer) final;
  void set_computing(Site site, std::optional<Occupancy> users) final;
  void take_cpu_uses(Site site, std::vector<CpuUse>& uses) final;

  std::shared_ptr<IoStream> start(StreamPlan plan) final;
  Histogram latencies() final;
  void start_measuring() final;

  Hardware& hardware() { return hardware_; }
  /// The latencies of streams that keep none of their own, or have gone.
  Histogram& pooled_latencies() { return pooled_latencies_; }
  /// Does what is due by now, as far as it concerns the stream.
  virtual void catch_up(StreamBase& /*stream*/) {}
  /// The stream is about to be moved, paused, capped or stopped.
  virtual void before_change(StreamBase& stream) = 0;

protected:
  explicit ModelBase(Network* network) : hardware_(network) {}

  virtual void add_queue(std::shared_ptr<const DriveModel> model, Random random) = 0;
  // The drive's site has caught up before each of these, and was disturbed before the first.
  virtual void switch_queue(DriveIndex drive, bool on) = 0;
  virtual DriveCounters queue_counters(DriveIndex drive) = 0;
  virtual Overload queue_overload(DriveIndex drive) = 0;
  virtual void forget_overload(DriveIndex drive) = 0;

  virtual void forget_p99() { take_p99(); }

  virtual std::shared_ptr<StreamBase> add_stream(StreamPlan plan) = 0;
  /// Visits those that the model has not let go of.
  virtual void each_stream(const std::function<void(StreamBase&)>& visit) = 0;
  /// Does what is due by now, as far as it concerns the site.
  virtual void catch_up(Site /*site*/) {}
  /// The site's cores are about to offer this instead.
  virtual void before_offer(Site site, const CpuOffer& offer) = 0;

  Hardware hardware_;
  Duration now_;
  std::vector<StreamBase*> ended_;  ///< Watched streams that have finished, for `take_ended`.

private:
  std::uint64_t serials_ = 0;
  Histogram pooled_latencies_;
};

}  // namespace iowatt::io
