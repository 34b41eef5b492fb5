#include "sim/io/io_model.h"

#include <algorithm>
#include <utility>

namespace iowatt::io {

SiteState& IoModel::state_of(Site site) {
  if (site >= sites_.size()) sites_.resize(std::size_t{site} + 1);
  return sites_[site];
}

std::vector<IoStream*> IoModel::take_ended() {
  std::ranges::sort(ended_, {}, [](const IoStream* stream) { return stream->serial; });
  return std::exchange(ended_, {});
}

DriveIndex IoModel::add_drive(std::shared_ptr<const DriveModel> model, Random random, Site site) {
  state_of(site);
  slots_.push_back({site, false});
  models_.push_back(model);
  add_queue(std::move(model), random);
  return static_cast<DriveIndex>(slots_.size() - 1);
}

void IoModel::set_power(DriveIndex drive, bool on) {
  if (slots_[drive].on == on) return;
  disturb(slots_[drive].site);
  slots_[drive].on = on;
  switch_queue(drive, on);
}

DriveCounters IoModel::counters(DriveIndex drive) {
  catch_up(slots_[drive].site);
  return queue_counters(drive);
}

Overload IoModel::overload(DriveIndex drive) {
  catch_up(slots_[drive].site);
  return queue_overload(drive);
}

void IoModel::set_cpu(Site site, const CpuOffer& offer) {
  SiteState& state = state_of(site);
  if (state.offer == offer) return;
  catch_up(site);
  before_offer(site, offer);
  state.offer = offer;
  state.cpu.set_rate(offer.all, offer.core, now_);
}

void IoModel::take_cpu_uses(Site site, std::vector<CpuUse>& uses) {
  SiteState& state = state_of(site);
  if (!state.streams.empty()) catch_up(site);
  for (IoStream* stream : state.streams) stream->report_cpu(now_);
  uses.assign(state.cpu_uses.begin(), state.cpu_uses.end());
  state.cpu_uses.clear();
}

std::shared_ptr<IoStream> IoModel::start(StreamPlan plan) {
  plan.start = std::max(plan.start, now_);
  std::shared_ptr<IoStream> stream = add_stream(std::move(plan));
  stream->serial = ++serials_;
  return stream;
}

Histogram IoModel::latencies() {
  Histogram all;
  each_stream([&](IoStream& stream) {
    stream.settle(now_);
    stream.add_latencies_to(all);
  });
  all.merge(pooled_latencies_);
  return all;
}

void IoModel::start_measuring() {
  each_stream([&](IoStream& stream) {
    stream.settle(now_);
    stream.forget_latencies();
  });
  pooled_latencies_ = {};
  forget_p99();
  for (DriveIndex drive = 0; drive < slots_.size(); ++drive) forget_overload(drive);
}

}  // namespace iowatt::io
