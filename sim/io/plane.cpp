#include "sim/io/plane.h"

#include <algorithm>
#include <utility>

namespace iowatt {

SiteState& IoPlane::state_of(Site site) {
  if (site >= sites_.size()) sites_.resize(std::size_t{site} + 1);
  return sites_[site];
}

std::vector<IoStream*> IoPlane::take_ended() {
  std::ranges::sort(ended_, {}, [](const IoStream* stream) { return stream->serial; });
  return std::exchange(ended_, {});
}

DriveIndex IoPlane::add_drive(std::shared_ptr<const DriveModel> model, Random random, Site site) {
  state_of(site);
  slots_.push_back({site, false});
  models_.push_back(model);
  add_port(std::move(model), random);
  return static_cast<DriveIndex>(slots_.size() - 1);
}

void IoPlane::set_power(DriveIndex drive, bool on) {
  if (slots_[drive].on == on) return;
  disturb(slots_[drive].site);
  slots_[drive].on = on;
  switch_port(drive, on);
}

DriveCounters IoPlane::counters(DriveIndex drive) {
  catch_up(slots_[drive].site);
  return port_counters(drive);
}

Overload IoPlane::overload(DriveIndex drive) {
  catch_up(slots_[drive].site);
  return port_overload(drive);
}

void IoPlane::set_cpu(Site site, const CpuOffer& offer) {
  SiteState& state = state_of(site);
  if (state.offer == offer) return;
  catch_up(site);
  before_offer(site, offer);
  state.offer = offer;
  state.cpu.set_rate(offer.all, offer.core, now_);
}

void IoPlane::take_cpu_uses(Site site, std::vector<CpuUse>& uses) {
  SiteState& state = state_of(site);
  if (!state.streams.empty()) catch_up(site);
  for (IoStream* stream : state.streams) stream->report_cpu(now_);
  uses.assign(state.cpu_uses.begin(), state.cpu_uses.end());
  state.cpu_uses.clear();
}

std::shared_ptr<IoStream> IoPlane::start(StreamPlan plan) {
  plan.start = std::max(plan.start, now_);
  std::shared_ptr<IoStream> stream = add_stream(std::move(plan));
  stream->serial = ++serials_;
  return stream;
}

Histogram IoPlane::latencies() {
  Histogram all;
  each_stream([&](IoStream& stream) {
    stream.settle(now_);
    stream.add_latencies_to(all);
  });
  all.merge(pooled_latencies_);
  return all;
}

void IoPlane::start_measuring() {
  each_stream([&](IoStream& stream) {
    stream.settle(now_);
    stream.forget_latencies();
  });
  pooled_latencies_ = {};
  forget_p99();
  for (DriveIndex drive = 0; drive < slots_.size(); ++drive) forget_overload(drive);
}

}  // namespace iowatt
