#include "sim/engine/storage.h"

#include <algorithm>
#include <cmath>

#include "core/ratio.h"
#include "sim/scenario/shared_inputs.h"

namespace iowatt {
namespace {

Throttle own_caps(const VolumeSpec& spec) {
  return {spec.max_iops.value_or(Throttle::unlimited), spec.max_bandwidth.value_or(Bandwidth(Throttle::unlimited))};
}

/// A request weighs as much as 128 KiB of transfer when a drive's energy is shared out.
double drive_cost(double requests, double bytes) { return requests + bytes / 131072; }

}  // namespace

Storage::Storage(const Scenario& scenario, const Inventory& inventory, ClusterView& view, Schedule& schedule,
                 Platform& platform, Accounts& accounts)
    : scenario_(scenario),
      inventory_(inventory),
      view_(view),
      schedule_(schedule),
      accounts_(accounts),
      plane_(make_plane(scenario.fidelity)),
      map_(scenario, inventory, view),
      meter_(scenario, inventory, view, *plane_, accounts),
      links_(scenario, inventory, view, platform),
      judge_(scenario, inventory, view, accounts),
      of_volume_(inventory.volumes.size()),
      outcomes_(inventory.volumes.size()),
      loads_(inventory.guests.size()) {}

Layout Storage::layout_of(const Volume& volume) {
  return volume.device ? map_.layout(volume, *view_.guests[volume.guest].host, *volume.device, volume.mirror)
                       : Layout();
}

Storage::Channel& Storage::open(Purpose purpose, const Volume& volume, StreamPlan plan, Done done) {
  plan.start = std::max({plan.start, schedule_.now, time_});
  plan.counted = purpose == Purpose::tenant;
  if (purpose == Purpose::tenant) judge_.start(volume, plan);
  const bool capped = plan.facts.declared && std::isfinite(plan.facts.declared->iops);
  Channel& channel = channels_.emplace_back(Channel{.purpose = purpose,
                                                    .volume = volume.id,
                                                    .awaited = plan.awaited,
                                                    .saturating = plan.facts.pacing.depth > 0 && !capped,
                                                    .start = plan.start,
                                                    .throttle = plan.throttle,
                                                    .done = std::move(done)});
  channel.stream = plane_->start(std::move(plan));
  of_volume_[volume.id].push_back(&channel);
  awaited_ += channel.awaited ? 1 : 0;
  images_ += purpose == Purpose::image ? 1 : 0;
  if (purpose != Purpose::copy) route(channel, volume);
  return channel;
}

void Storage::route(Channel& channel, const Volume& volume) {
  channel.device = volume.device;
  channel.other = volume.mirror;
  channel.traffic.reset();
  if (!volume.device || volume.storage == StorageClass::local) return;
  const IoRates expected = volume.expected();
  const bool mirrored = volume.storage == StorageClass::mirrored;
  channel.traffic = {.from = *view_.guests[volume.guest].host,
                     .to = links_.end_of(view_.devices[volume.mirror.value_or(*volume.device)]),
                     .outward = mirrored || channel.purpose == Purpose::image ? 1
                                : expected.iops > 0                           ? 1 - expected.read_share
                                                                              : 0.5,
                     .greedy = channel.saturating};
}

void Storage::start(const Volume& volume, Done done) {
  const VolumePlan& plan = inventory_.volumes[volume.id];
  const VolumeSpec& spec = *plan.spec;
  open(spec.is_image ? Purpose::image : Purpose::tenant, volume,
       {.workload = spec.io.get(),
        .context = plan.context,
        .facts = plan.facts,
        .fit = spec.fit,
        .layout = layout_of(volume),
        .throttle = own_caps(spec),
        .weight = spec.weight,
        .page_cache = spec.page_cache,
        .latency_limit = spec.slo.p99.value_or(never),
        .awaited = plan.facts.finite && !spec.is_image,
        .recent_requests = volume.declared_workload != nullptr ? 0 : recent_requests_},
       std::move(done));
}

void Storage::probe_at(const Volume& volume, Duration time) {
  const VolumeSpec& spec = *inventory_.volumes[volume.id].spec;
  StreamContext context = inventory_.volumes[volume.id].context;
  context.random = context.random.fork("probe").fork(volume.probe.count);
  open(Purpose::probe, volume,
       {.workload = spec.probe.io.get(),
        .context = context,
        .facts = spec.probe.io->facts(context),
        .start = time,
        .fit = Fit::wrap,
        .layout = layout_of(volume),
        .throttle = own_caps(spec),
        .weight = spec.weight},
       {});
}

void Storage::probe_finished(const Channel& channel) {
  Volume& volume = view_.volumes[channel.volume];
  const Duration end = channel.stream->finished();
  const Duration pause = inventory_.volumes[volume.id].spec->probe.every;
  const double seconds = to_seconds(end - channel.start);
  volume.probe = {volume.probe.count + 1, end, ratio(channel.seen.reads, seconds), ratio(channel.seen.writes, seconds)};
  ++accounts_.probes;
  judge_.observe_probe(volume, end - channel.start + pause);
  probe_at(volume, end + pause);
}

void Storage::copy(const Volume& volume, DeviceId to, Duration start, Done done) {
  const HostId host = *view_.guests[volume.guest].host;
  const DeviceId source =
      view_.devices[*volume.device].failed ? volume.mirror.value_or(*volume.device) : *volume.device;
  const StreamContext context{.volume_size = volume.size, .random = Random()};
  const Workload& filling = *filling_workload(volume.size);
  StreamPlan plan{.workload = &filling,
                  .context = context,
                  .facts = filling.facts(context),
                  .start = start,
                  .layout = map_.layout(volume, host, to),
                  .copy_from = map_.layout(volume, host, source),
                  .weight = 100};
  const std::uint32_t from = links_.end_of(view_.devices[source]);
  const std::uint32_t end = links_.end_of(view_.devices[to]);
  // The bytes cross the network once, on their way to the new device.
  for (Layout::Target& target : plan.layout.targets) target.remote = from != end;
  for (Layout::Target& target : plan.copy_from->targets) target.remote = false;
  Channel& channel = open(Purpose::copy, volume, std::move(plan), std::move(done));
  channel.device = to;
  channel.other = source;
  if (from != end) channel.traffic = {.from = from, .to = end, .greedy = true, .tenant = false};
}

void Storage::follow(const Volume& volume) {
  map_.prune(volume);
  const std::vector<Channel*> channels = of_volume_[volume.id];
  for (Channel* channel : channels) {
    if (channel->purpose == Purpose::copy) {
      close(*channel);
      continue;
    }
    Layout layout = layout_of(volume);
    if (channel->purpose == Purpose::tenant) judge_.moved(volume, layout);
    channel->stream->set_layout(std::move(layout));
    route(*channel, volume);
  }
}

void Storage::stop(const Volume& volume) {
  map_.prune(volume);
  while (!of_volume_[volume.id].empty()) close(*of_volume_[volume.id].back());
}

void Storage::close(Channel& channel) {
  channel.ended = true;
  channel.stream->stop(time_);
  std::erase(of_volume_[channel.volume], &channel);
  awaited_ -= channel.awaited ? 1 : 0;
  images_ -= channel.purpose == Purpose::image ? 1 : 0;
  if (channel.purpose == Purpose::tenant) judge_.stop(view_.volumes[channel.volume], time_);
}

void Storage::retire(Channel& channel) {
  if (channel.purpose != Purpose::tenant) return;
  VolumeOutcome& outcome = outcomes_[channel.volume];
  outcome.tally = channel.stream->tally().since(channel.at_warm_up);
  const Histogram* latencies = channel.stream->latencies();
  if (latencies != nullptr && outcome.tally.completed > 0) outcome.p99 = latencies->quantile(0.99);
}

Duration Storage::next_look() const {
  Duration next = never;
  for (auto channel = channels_.begin(); images_ > 0 && channel != channels_.end(); ++channel) {
    if (channel->purpose != Purpose::image || channel->ended || !channel->device) continue;
    const double left = static_cast<double>(view_.volumes[channel->volume].size.value) - channel->seen.bytes();
    const Duration age = std::max(Duration(), time_ - channel->start);
    const Duration expected = channel->bandwidth > 0 ? from_seconds(0.9 * left / channel->bandwidth) : age;
    next = std::min(next, time_ + std::max({expected, age / 200, 1_ms}));
  }
  return next;
}

void Storage::throttle(const Compute& compute) {
  traffic_.clear();
  for (Channel& channel : channels_) {
    if (channel.traffic && !channel.ended) traffic_.push_back(&*channel.traffic);
  }
  links_.share(traffic_);
  for (Channel& channel : channels_) {
    if (channel.ended) continue;
    Throttle throttle;
    if (channel.purpose != Purpose::copy) {
      throttle = own_caps(*inventory_.volumes[channel.volume].spec);
      const double headroom = compute.io_headroom(view_.volumes[channel.volume].guest);
      if (channel.iops > 0) throttle.iops = std::min(throttle.iops, std::max(1.0, channel.iops * headroom));
    }
    if (channel.traffic) throttle.network = Bandwidth(channel.traffic->allowance);
    if (throttle.iops != channel.throttle.iops || throttle.network != channel.throttle.network)
      channel.stream->set_throttle(throttle);
    channel.throttle = throttle;
  }
}

Duration Storage::advance(Duration until, Duration earliest, const Compute& compute) {
  const Duration from = time_;
  std::ranges::fill(loads_, IoLoad());
  throttle(compute);
  time_ = plane_->advance(until, earliest);
  judge_.advance(time_);
  // A stream that was stopped is kept until the plane lets go of it, when its last requests have left the drives.
  for (auto channel = channels_.begin(); channel != channels_.end();) {
    const bool spent = channel->ended && channel->stream.use_count() == 1;
    harvest(*channel, from, time_);
    if (spent) retire(*channel);
    channel = spent ? channels_.erase(channel) : std::next(channel);
  }
  return time_;
}

void Storage::harvest(Channel& channel, Duration from, Duration to) {
  const IoStream& stream = *channel.stream;
  const IoTally step = stream.tally().since(channel.seen);
  channel.seen = stream.tally();
  if (to > from) bill(channel, step, to - from);
  if (channel.awaited || channel.purpose == Purpose::image) progress_ += step.completed + step.failed;
  if (channel.purpose == Purpose::tenant) {
    const Duration active = std::max(Duration(), std::min(to, stream.finished()) - std::max(from, channel.start));
    channel.behind = active > Duration() && (channel.saturating || stream.behind(to));
    channel.active_since_turn += active;
    outcomes_[channel.volume].active += active;
    served_ += step;
    judge_.observe(channel.volume, step, active, channel.behind);
  }
  if (channel.ended || stream.finished() == never) return;
  if (channel.done) schedule_.local.add(std::max(stream.finished(), from), std::move(channel.done));
  close(channel);
  if (channel.purpose == Purpose::probe) probe_finished(channel);
}

void Storage::bill(Channel& channel, const IoTally& step, Duration interval) {
  const double seconds = to_seconds(interval);
  IoRates rates = step.rates(interval);
  channel.iops = rates.iops;
  channel.bandwidth = step.bytes() / seconds;
  if (Traffic* traffic = channel.traffic ? &*channel.traffic : nullptr; traffic != nullptr && step.network_bytes > 0) {
    traffic->rate = step.network_bytes / seconds;
    traffic->greedy = channel.purpose == Purpose::copy || traffic->rate > 0.9 * traffic->allowance;
    if (!channel.other) traffic->outward = std::clamp(step.bytes_written / step.bytes(), 0.01, 0.99);
  }
  if (step.completed <= 0 || !channel.device) return;

  const GuestId guest = view_.volumes[channel.volume].guest;
  const bool copy = channel.purpose == Purpose::copy;
  const Part part = copy ? Part::storage_migration : Part::storage_active;
  const double uncached = 1 - step.cache_hits / step.completed;
  const double cost = drive_cost(step.completed, step.bytes()) * uncached;
  meter_.add_use(*channel.device, guest, part, cost);
  if (channel.other)
    meter_.add_use(*channel.other, guest, part, copy ? cost : drive_cost(step.writes, step.bytes_written));
  accounts_.network_bytes += step.network_bytes;
  if (copy) accounts_.migrations.volume_bytes += step.bytes();
  if (channel.purpose == Purpose::image) accounts_.image_bytes += step.bytes();

  const std::optional<HostId> host = view_.guests[guest].host;
  if (!host) return;
  // The model is of a steady stream, so one that ran for part of the step is taken at its own pace.
  const Duration end = std::min(time_, channel.stream->finished());
  const double part_of_step = std::clamp((end - std::max(time_ - interval, channel.start)) / interval, 1e-6, 1.0);
  rates.iops *= uncached / part_of_step;
  const double mips = view_.hosts[*host].model->io_demand(rates, view_.devices[*channel.device].sheet->kind);
  (copy ? loads_[guest].copying : loads_[guest].own) += mips * part_of_step;
}

void Storage::publish() {
  for (Channel& channel : channels_) {
    if (channel.purpose != Purpose::tenant) continue;
    Measurement& measured = view_.volumes[channel.volume].measured;
    const IoTally tally = channel.seen.since(std::exchange(channel.at_turn, channel.seen));
    const Duration active = std::exchange(channel.active_since_turn, {});
    if (active > Duration())
      measured = {active, tally.rates(active), tally.mean_latency(), channel.behind, measured.violating};
    if (channel.ended) measured = {.interval = std::max(active, 1_ns)};
  }
}

std::vector<Request> Storage::recent_requests(VolumeId volume) const {
  for (const Channel* channel : of_volume_.at(volume)) {
    if (channel->purpose == Purpose::tenant) return channel->stream->recent();
  }
  return {};
}

void Storage::end_warm_up() {
  plane_->forget_latencies();
  std::ranges::fill(outcomes_, VolumeOutcome());
  for (Channel& channel : channels_) channel.at_warm_up = channel.seen;
}

void Storage::finish() {
  for (Channel& channel : channels_) {
    channel.stream->stop(time_);
    retire(channel);
  }
}

}  // namespace iowatt
