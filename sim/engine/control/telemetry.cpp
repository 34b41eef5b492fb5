#include "sim/engine/control/telemetry.h"

#include <algorithm>

#include "core/prefetch.h"
#include "core/ratio.h"

namespace iowatt::engine {

void Telemetry::publish_demands() {
  state_.set_cpu_demands([this](HostId host, GuestId guest) { return cpu_.cores_wanted(host, guest); });
}

void Telemetry::publish_measurements() {
  meters_.read();
  const Duration interval = view_.now - last_measured_;
  baselines_.resize(view_.volumes.size());
  for (const Host& host : view_.hosts) {
    for (const GuestId id : guests_ahead(view_, host)) {
      cpu_.prefetch_guest(id);
      prefetch(&view_.guests[id].io_demand, 1);
      prefetch(&inventory_.guests[id].group, 1);
    }
    for (const GuestId id : host.guests) {
      const double work = cpu_.take_io_work(id);
      if (!inventory_.guests[id].group->cpu.includes_io) state_.set_io_demand(id, ratio(work, to_seconds(interval)));
    }
  }
  for (const Volume& volume : view_.volumes) measure(volume);
  for (const Device& device : view_.devices)
    state_.set_busy_share(device.id, drive_meter_.take_busy(device.id) / interval / device.drives);
  last_measured_ = view_.now;
  publish_demands();
}

void Telemetry::measure(const Volume& volume) {
  const auto ahead = static_cast<VolumeId>(std::min<std::size_t>(volume.id + 3, view_.volumes.size() - 1));
  if (const io::IoStream* later = volumes_.stream(ahead)) later->prefetch();
  prefetch(&baselines_[ahead], sizeof(Baseline));
  io::IoStream* stream = volumes_.stream(volume.id);
  if (stream == nullptr || !stream->plan().counted) {
    // A volume whose I/O has ended is known to do nothing.
    if (volumes_.has_ended(volume.id)) state_.set_measurement(volume.id, {.interval = 1_ns});
    return;
  }
  const Duration active = view_.now - std::max(last_measured_, stream->plan().start);
  if (active <= Duration()) return;
  Baseline& baseline = baselines_[volume.id];
  const io::IoTally done = stream->tally().since(baseline.tally);
  baseline.tally = stream->tally();
  Measurement measured{active, done.rates(active), done.mean_latency(), stream->behind(), volume.measured.violating};
  if (percentiles_ && stream->latencies() != nullptr) measured.p99 = p99_since(baseline, *stream->latencies());
  state_.set_measurement(volume.id, measured);
}

/// Also moves the baseline's latencies on to `latencies`.
std::optional<Duration> Telemetry::p99_since(Baseline& baseline, const Histogram& latencies) const {
  // The end of the warm-up empties the stream's histogram.
  if (!baseline.latencies || (last_measured_ < warm_up_ && warm_up_ <= view_.now))
    baseline.latencies = std::make_unique<Histogram>();
  std::optional<Duration> p99;
  if (latencies.count() > baseline.latencies->count()) p99 = latencies.quantile_since(*baseline.latencies, 0.99);
  *baseline.latencies = latencies;
  return p99;
}

}  // namespace iowatt::engine
