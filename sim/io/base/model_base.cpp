#include "sim/io/base/model_base.h"

#include <algorithm>
#include <utility>

#include "sim/io/base/stream_base.h"

namespace iowatt::io {

std::vector<IoStream*> ModelBase::take_ended() {
  std::ranges::sort(ended_, {}, &StreamBase::serial);
  std::vector<IoStream*> ended(ended_.begin(), ended_.end());
  ended_.clear();
  return ended;
}

DriveIndex ModelBase::add_drive(std::shared_ptr<const DriveModel> model, Random random, Site site) {
  add_queue(model, random);
  return hardware_.add_drive(std::move(model), site);
}

void ModelBase::set_power(DriveIndex drive, bool on) {
  if (hardware_.slots()[drive].on == on) return;
  disturb(hardware_.slots()[drive].site);
  hardware_.set_power(drive, on);
  switch_queue(drive, on);
}

DriveCounters ModelBase::counters(DriveIndex drive) {
  catch_up(hardware_.slots()[drive].site);
  return queue_counters(drive);
}

Overload ModelBase::overload(DriveIndex drive) {
  catch_up(hardware_.slots()[drive].site);
  return queue_overload(drive);
}

void ModelBase::set_cpu(Site site, const CpuOffer& offer) {
  SiteState& state = hardware_.site(site);
  if (state.offer == offer) return;
  catch_up(site);
  before_offer(site, offer);
  state.offer = offer;
  state.cpu.set_rate(offer.all, offer.core, now_);
}

void ModelBase::set_computing(Site site, std::optional<Occupancy> users) {
  hardware_.site(site).computing = users ? std::make_unique<Occupancy>(*users) : nullptr;
}

void ModelBase::take_cpu_uses(Site site, std::vector<CpuUse>& uses) {
  SiteState& state = hardware_.site(site);
  if (!state.streams.empty()) catch_up(site);
  for (const CpuUser* stream : state.streams) static_cast<const StreamBase*>(stream)->prefetch();
  for (CpuUser* stream : state.streams) stream->report_cpu(now_);
  uses.assign(state.cpu_uses.begin(), state.cpu_uses.end());
  state.cpu_uses.clear();
}

std::shared_ptr<IoStream> ModelBase::start(StreamPlan plan) {
  plan.start = std::max(plan.start, now_);
  const std::shared_ptr<StreamBase> stream = add_stream(std::move(plan));
  stream->serial = ++serials_;
  return stream;
}

Histogram ModelBase::latencies() {
  Histogram all;
  each_stream([&](StreamBase& stream) {
    stream.settle(now_);
    stream.add_latencies_to(all);
  });
  all.merge(pooled_latencies_);
  return all;
}

void ModelBase::start_measuring() {
  each_stream([&](StreamBase& stream) {
    stream.settle(now_);
    stream.start_measuring();
  });
  pooled_latencies_ = {};
  forget_p99();
  for (DriveIndex drive = 0; drive < hardware_.slots().size(); ++drive) forget_overload(drive);
}

}  // namespace iowatt::io
