#include "sim/engine/metering/monitor.h"

#include "core/ratio.h"

namespace iowatt::engine {

Monitor::Monitor(RunState& run, Compute& compute, DriveMeter& meter, VolumeIo& volumes, Migrations& migrations,
                 bool percentiles)
    : run_(run),
      compute_(compute),
      meter_(meter),
      volumes_(volumes),
      migrations_(migrations),
      percentiles_(percentiles) {
  run.view.recent_requests = [this](VolumeId id) {
    const io::IoStream* stream = id < run_.view.volumes.size() ? volumes_.stream(id) : nullptr;
    return stream != nullptr ? stream->recent() : std::vector<Request>();
  };
}

void Monitor::publish_demands() {
  for (Host& host : run_.view.hosts) {
    host.demand = 0;
    for (const GuestId id : host.guests) {
      Guest& guest = run_.view.guests[id];
      if (const std::optional<double> cores = compute_.cores_wanted(host.id, id)) guest.cpu = *cores / guest.cores;
      host.demand += guest.demand(*host.model);
    }
  }
  migrations_.publish();
  run_.note_other_change();
}

void Monitor::measure(Volume& volume) {
  Measurement& measured = volume.measured;
  io::IoStream* stream = volumes_.stream(volume.id);
  if (stream == nullptr || !stream->plan().counted) {
    // One whose I/O has ended is known to do nothing.
    if (volumes_.has_ended(volume.id)) measured = {.interval = 1_ns};
    return;
  }
  const Duration active = run_.now() - std::max(last_measured_, stream->plan().start);
  if (active <= Duration()) return;
  Baseline& baseline = baselines_[volume.id];
  const io::IoTally done = stream->tally().since(baseline.tally);
  baseline.tally = stream->tally();
  measured = {active, done.rates(active), done.mean_latency(), stream->behind(), measured.violating};
  if (!percentiles_ || stream->latencies() == nullptr) return;
  // The end of the warm-up empties the stream's histogram.
  const Duration warm_up = run_.scenario.warm_up;
  if (!baseline.latencies || (last_measured_ < warm_up && warm_up <= run_.now()))
    baseline.latencies = std::make_unique<Histogram>();
  if (stream->latencies()->count() > baseline.latencies->count())
    measured.p99 = stream->latencies()->quantile_since(*baseline.latencies, 0.99);
  *baseline.latencies = *stream->latencies();
}

void Monitor::publish_measurements() {
  const Duration interval = run_.now() - last_measured_;
  baselines_.resize(run_.view.volumes.size());
  for (const Host& host : run_.view.hosts) {
    for (const GuestId id : host.guests) {
      const double work = compute_.take_io_work(id);
      Guest& guest = run_.view.guests[id];
      if (!run_.inventory.guests[id].group->cpu.includes_io) guest.io_demand = ratio(work, to_seconds(interval));
    }
  }
  for (Volume& volume : run_.view.volumes) measure(volume);
  for (Device& device : run_.view.devices) device.busy = meter_.take_busy(device.id) / interval / device.drives;
  last_measured_ = run_.now();
  publish_demands();
}

}  // namespace iowatt::engine
