#include "sim/engine/storage/volume_io.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/ratio.h"
#include "sim/engine/storage/requests_due.h"

namespace iowatt::engine {

VolumeIo::VolumeIo(const scenario::Inventory& inventory, ClusterState& state, EventQueue& changes, Meters& meters,
                   Channels& channels, VolumeMap& map, SloMonitor& slo_monitor, std::size_t recent_requests)
    : Meter(meters, Stage::volumes),
      inventory_(inventory),
      state_(state),
      changes_(changes),
      channels_(channels),
      map_(map),
      slo_monitor_(slo_monitor),
      recent_requests_(recent_requests),
      volumes_(inventory.volumes.size()),
      outcomes_(inventory.volumes.size()) {}

Channel& VolumeIo::open(Channel::Purpose purpose, const Volume& volume, io::StreamPlan plan,
                        std::function<void()> done) {
  const scenario::VolumeSpec& spec = *inventory_.volumes[volume.id].spec;
  plan.host = view_.guests[volume.guest].host.value_or(0);
  plan.layout = map_.layout(volume);
  plan.cap = {spec.max_iops.value_or(io::Cap::unlimited), spec.max_bandwidth.value_or(Bandwidth(io::Cap::unlimited))};
  plan.weight = spec.weight;
  plan.owner = {volume.id, io::Owner::Kind::volume};
  plan.watched = plan.facts.finite;
  Channel& channel =
      channels_.open({purpose, volume.guest, volume.device, volume.mirror, std::move(done)}, std::move(plan));
  channel.stream->set_paused(volumes_[volume.id].paused);
  return channel;
}

void VolumeIo::start(const Volume& volume, std::function<void(bool failed)> done) {
  const scenario::VolumePlan& plan = inventory_.volumes[volume.id];
  const scenario::VolumeSpec& spec = *plan.spec;
  OfVolume& state = volumes_[volume.id];
  state.own = &open(spec.is_image ? Channel::Purpose::image : Channel::Purpose::tenant, volume,
                    {.workload = spec.io.get(),
                     .context = plan.context,
                     .facts = plan.facts,
                     .fit = spec.fit,
                     .page_cache = spec.page_cache,
                     .latency_limit = spec.slo.p99.value_or(never),
                     .explained_above = bulk_limit_of(spec.slo),
                     .recent_requests = volume.declared_workload != nullptr ? 0 : recent_requests_},
                    [this, id = volume.id, done = std::move(done)] {
                      const bool failed = volumes_[id].stream->tally().failed >= 0.5;
                      end_own(view_.volumes[id], true);
                      done(failed);
                    });
  state.stream = state.own->stream;
  if (!spec.is_image) slo_monitor_.watch(volume, state.stream);
}

void VolumeIo::start_probes(const Volume& volume) {
  const scenario::VolumePlan& plan = inventory_.volumes[volume.id];
  const Workload& io = *plan.spec->probe.io;
  StreamContext context = plan.context;
  context.random = context.random.fork("probe").fork(volume.probe.count);
  Channel& channel = open(Channel::Purpose::probe, volume,
                          {.workload = &io,
                           .context = context,
                           .facts = io.facts(context),
                           .fit = Fit::wrap,
                           .explained_above = volume.slo->any() ? Duration() : never},
                          {});
  channel.done = [this, id = volume.id, stream = channel.stream] { probe_finished(id, *stream); };
  volumes_[volume.id].probe = &channel;
}

void VolumeIo::probe_finished(VolumeId id, io::IoStream& stream) {
  const Volume& volume = view_.volumes[id];
  const Duration pause = inventory_.volumes[id].spec->probe.every;
  const Duration length = view_.now - stream.plan().start;
  const io::IoTally& tally = stream.tally();
  state_.set_probe(id, {volume.probe.count + 1, view_.now, ratio(tally.reads, to_seconds(length)),
                        ratio(tally.writes, to_seconds(length))});
  slo_monitor_.observe_probe(volume, stream, length + pause);
  volumes_[id].probe = nullptr;
  volumes_[id].next_probe = changes_.add(view_.now + pause, [this, &volume] { start_probes(volume); });
}

void VolumeIo::follow(const Volume& volume) {
  map_.prune(volume);
  const OfVolume& state = volumes_[volume.id];
  for (Channel* channel : {state.own, state.probe}) {
    if (channel == nullptr) continue;
    Layout layout = map_.layout(volume);
    if (channel->purpose == Channel::Purpose::tenant) slo_monitor_.moved(volume, layout);
    const Site host = view_.guests[volume.guest].host.value_or(channel->stream->plan().host);
    channels_.move(*channel, host, std::move(layout), volume.device, volume.mirror);
  }
}

void VolumeIo::set_paused(const Volume& volume, bool paused) {
  OfVolume& state = volumes_[volume.id];
  state.paused = paused;
  for (Channel* channel : {state.own, state.probe}) {
    if (channel != nullptr) channel->stream->set_paused(paused);
  }
}

void VolumeIo::end_own(const Volume& volume, bool complete) {
  OfVolume& state = volumes_[volume.id];
  const bool image = inventory_.volumes[volume.id].spec->is_image;
  state.complete = complete;
  state.overdue = state.stream->lag() > 1_s;
  if (!image && !inventory_.volumes[volume.id].spec->probe.io) slo_monitor_.close(volume);
  if (!complete) channels_.close(*state.own);
  state.own = nullptr;
  if (image) return state.stream.reset();
  state.ended = true;
  state.stream->spent() ? take_outcome(volume.id) : draining_.push_back(volume.id);
}

void VolumeIo::stop(const Volume& volume) {
  map_.prune(volume);
  OfVolume& state = volumes_[volume.id];
  if (state.own != nullptr) end_own(volume, false);
  if (state.probe != nullptr) channels_.close(*std::exchange(state.probe, nullptr));
  changes_.cancel(state.next_probe);
}

/// Requests that were in flight at the end are not held against it. A job, and a closed loop with no rate, ask for all
/// of their stream; any other asks only for what has fallen due.
double VolumeIo::done_share(VolumeId id, const io::IoTally& tally) const {
  const OfVolume& state = volumes_[id];
  const io::StreamPlan& plan = state.stream->plan();
  const StreamFacts& facts = plan.facts;
  const bool job = inventory_.guests[view_.volumes[id].guest].group->work.has_value();
  const bool unpaced = facts.pacing.depth > 0 && !(facts.declared && std::isfinite(facts.declared->iops));
  if (!state.complete && facts.total_bytes > Bytes() && (job || unpaced)) {
    const double before = state.at_warm_up ? state.at_warm_up->bytes() : 0;
    return std::min(1.0, ratio(tally.bytes(), static_cast<double>(facts.total_bytes.value) - before, 1));
  }
  double asked = tally.completed + tally.failed + (state.overdue && facts.pacing.depth == 0 ? tally.pending() : 0);
  const Duration active = outcomes_[id].active;
  if (state.overdue && facts.pacing.depth > 0 && facts.declared && !unpaced)
    asked = std::max(asked, facts.declared->iops * to_seconds(active));
  const double share = ratio(tally.completed, asked, 1);
  if (state.complete || !job || facts.length == never) return share;
  const Duration left = std::max(Duration(), plan.start + facts.length - state.stream->finished());
  return share * ratio(to_seconds(active), to_seconds(active + left), 1);
}

void VolumeIo::take_outcome(VolumeId id) {
  OfVolume& state = volumes_[id];
  io::IoStream& stream = *state.stream;
  if (measured_from_ == Duration() || stream.finished() > measured_from_) {
    VolumeOutcome& outcome = outcomes_[id];
    outcome.tally = stream.tally().since(state.at_warm_up ? *state.at_warm_up : io::IoTally());
    outcome.active = stream.finished() - std::max(stream.plan().start, measured_from_);
    if (outcome.tally.completed > 0) outcome.p99 = stream.p99();
    outcome.caveats = stream.caveats();
    outcome.done_share = done_share(id, outcome.tally);
  }
  state.stream.reset();
  state.at_warm_up.reset();
}

void VolumeIo::settle() {
  std::erase_if(draining_, [this](VolumeId id) {
    if (!volumes_[id].stream->spent()) return false;
    take_outcome(id);
    return true;
  });
}

void VolumeIo::restart() {
  measured_from_ = view_.now;
  for (VolumeId id = 0; id < volumes_.size(); ++id) {
    OfVolume& state = volumes_[id];
    outcomes_[id] = {.done_share = state.ended ? std::optional(1.0) : std::nullopt};
    if (!state.stream) continue;
    state.at_warm_up = std::make_unique<io::IoTally>(state.stream->tally());
    // What an open loop has yet to issue was asked for in the warm-up, and must not count as asked for after it.
    const io::StreamPlan& plan = state.stream->plan();
    if (state.own != nullptr && plan.facts.pacing.depth == 0 && state.stream->behind())
      state.at_warm_up->issued = std::max(state.at_warm_up->issued, requests_due(plan, view_.now, inventory_.fidelity));
  }
}

std::vector<VolumeOutcome> VolumeIo::finish() {
  for (const Volume& volume : view_.volumes) {
    if (volumes_[volume.id].own != nullptr) end_own(volume, false);
  }
  for (const VolumeId id : draining_) take_outcome(id);
  return std::move(outcomes_);
}

}  // namespace iowatt::engine
