#include "sim/engine/slo/slo_monitor.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace iowatt::engine {
namespace {

bool judged_by_window(const Objectives& slo) {
  return slo.p99 || slo.mean || slo.iops || slo.bandwidth || slo.bandwidth_loss || slo.latency_loss;
}

bool judged_by_probe(const Objectives& slo) { return slo.available_read_iops || slo.available_write_iops; }

/// A sample tells how many slow requests to expect in a window, and how they bunch. Real windows vary about that, and
/// a volume near its limit misses it in some, so the count is drawn: bunches come at random, and have random sizes.
double over_limit(const io::IoTally& got, const Random& of_window, VolumeId volume) {
  if (got.over_limit_variance <= 0 || got.over_limit <= 0) return got.over_limit;
  const double bunch = std::max(1.0, (got.over_limit_variance / got.over_limit + 1) / 2);
  const double bunches = got.over_limit / bunch;
  if (bunches > 1000) return got.over_limit;
  Random random = of_window.fork(volume);
  double count = 0;
  for (double time = random.exponential(1); time < bunches; time += random.exponential(1))
    count += 1 + (bunch > 1 ? std::floor(random.exponential(1) / -std::log1p(-1 / bunch)) : 0);
  return count;
}

}  // namespace

SloMonitor::SloMonitor(const scenario::Scenario& scenario, const scenario::Inventory& inventory, ClusterState& state,
                       SloAccounts& accounts)
    : scenario_(scenario),
      state_(state),
      accounts_(accounts),
      bench_(scenario, inventory, view_.now),
      of_volume_(inventory.volumes.size()),
      closed_(inventory.volumes.size()),
      resting_(inventory.volumes.size()),
      log_(scenario.warm_up, scenario.window_length()) {}

void SloMonitor::set_service(const Volume& volume, Service service) {
  if (!scenario_.io || !volume.slo->any() || closed_[volume.id]) return;
  wake(volume.id);
  TrackedVolume*& tracked = of_volume_[volume.id];
  if (tracked == nullptr) {
    tracked = open_.emplace_back(std::make_unique<TrackedVolume>(TrackedVolume{.volume = volume.id})).get();
    if (judged_by_probe(*volume.slo)) tracked->probes = std::make_unique<ProbeVerdicts>();
  }
  if (tracked->service != Service::excused && tracked->since < view_.now)
    tracked->intervals.push_back({tracked->since, view_.now, tracked->service});
  tracked->since = view_.now;
  tracked->service = service;
}

void SloMonitor::watch(const Volume& volume, const std::shared_ptr<io::IoStream>& stream) {
  TrackedVolume* const tracked = of_volume_[volume.id];
  if (tracked == nullptr || !judged_by_window(*volume.slo)) return;
  tracked->stream = stream;
  if (!volume.slo->bandwidth_loss && !volume.slo->latency_loss) return;
  tracked->alone = bench_.start(stream->plan());
  tracked->alone_model = view_.devices[*volume.device].model;
}

void SloMonitor::moved(const Volume& volume, const Layout& layout) {
  TrackedVolume* const tracked = of_volume_[volume.id];
  if (tracked == nullptr || !tracked->alone || !volume.device) return;
  const std::uint32_t model = view_.devices[*volume.device].model;
  if (std::exchange(tracked->alone_model, model) != model)
    bench_.move(*tracked->alone, *view_.guests[volume.guest].host, layout);
}

void SloMonitor::close(const Volume& volume) {
  set_service(volume, Service::excused);
  closed_[volume.id] = true;
  TrackedVolume* const tracked = std::exchange(of_volume_[volume.id], nullptr);
  if (tracked == nullptr) return;
  tracked->over = true;
  if (tracked->stream) tracked->final_lag = tracked->stream->lag();
  if (!tracked->alone) return;
  bench_.catch_up();
  tracked->alone->stop();
}

bool SloMonitor::judge_io(TrackedVolume& tracked, Duration up) {
  const Objectives& slo = *view_.volumes[tracked.volume].slo;
  WindowOfVolume window{scenario_.window_length(), up, tracked.stream->tally().since(tracked.before)};
  if (slo.p99) window.over_limit = over_limit(window.got, random_, tracked.volume);
  std::optional<io::IoTally> alone;
  if (tracked.alone) window.alone = &alone.emplace(tracked.alone->tally().since(tracked.alone_before));
  if (tracked.over) window.final_lag = tracked.final_lag;
  misses_.clear();
  find_misses(slo, window, *tracked.stream, misses_);
  if (!misses_.empty()) log_misses(tracked, window);
  return !misses_.empty();
}

/// An open loop that is working off a backlog still suffers from whatever made it, though that may have gone.
void SloMonitor::log_misses(TrackedVolume& tracked, const WindowOfVolume& window) {
  static const io::Excess nobody;
  const io::StreamPlan& plan = tracked.stream->plan();
  const Duration lag = tracked.over ? tracked.final_lag : tracked.stream->lag();
  const Duration lag_before = std::exchange(tracked.last_lag, lag);
  const bool catching_up = plan.facts.pacing.depth == 0 && lag + window.up / 20 < lag_before;
  const Duration start = tracked.intervals.empty() ? tracked.since : tracked.intervals.front().from;
  const io::SlowRequests& slow_requests = tracked.stream->slow_requests();
  for (Miss& miss : misses_) {
    const io::Excess* excess = &find_cause(miss, window, plan, slow_requests);
    if (const auto earlier = catching_up ? log_.cause_until(tracked.volume, miss.slo, start) : std::nullopt) {
      miss.cause = *earlier;
      excess = &nobody;
    }
    each_interval(tracked, Service::up, [&](Duration from, Duration to) {
      log_.add(view_.volumes[tracked.volume], from, to, miss, *excess);
      if (&miss == misses_.data()) log_.count(from, to, miss.cause);
    });
  }
}

void SloMonitor::record(VolumeId volume, Duration judged, Duration violated) {
  accounts_.volumes[volume].judged += judged;
  accounts_.volumes[volume].violated += violated;
  accounts_.violated += violated;
}

void SloMonitor::observe_probe(const Volume& volume, io::IoStream& probe, Duration interval) {
  ++accounts_.probes;
  const Objectives& slo = *volume.slo;
  TrackedVolume* const tracked = of_volume_[volume.id];
  if (tracked == nullptr || !tracked->probes) return;
  ProbeVerdicts::Verdict verdict{probe.plan().start, probe.plan().start + interval};
  for (Miss miss :
       {Miss{SloKind::available_read_iops, slo.available_read_iops.value_or(0), volume.probe.read_iops},
        Miss{SloKind::available_write_iops, slo.available_write_iops.value_or(0), volume.probe.write_iops}}) {
    if (miss.measured >= miss.limit) continue;
    verdict.excess = probe.slow_requests().of_bulk;
    miss.cause = verdict.excess.by_cause().greatest();
    verdict.misses.push_back(miss);
  }
  state_.set_violating(volume.id, !verdict.misses.empty());
  tracked->probes->add_verdict(std::move(verdict));
}

Duration SloMonitor::judge_probes(TrackedVolume& tracked, bool window_missed) {
  const Volume& volume = view_.volumes[tracked.volume];
  // A probe that outlasts the warm-up must not bring the warm-up's time into the accounts.
  if (view_.now > scenario_.warm_up) {
    each_interval(tracked, Service::up, [&](Duration from, Duration to) {
      tracked.probes->add_stretch({from, to, judged_by_window(*volume.slo), window_missed});
    });
  }
  Duration judged;
  Duration violated;
  tracked.probes->take_overlaps(view_.now,
                                [&](const ProbeVerdicts::Stretch& part, const ProbeVerdicts::Verdict& verdict) {
                                  if (!part.judged) judged += part.to - part.from;
                                  for (const Miss& miss : verdict.misses)
                                    log_.add(volume, part.from, part.to, miss, verdict.excess);
                                  if (verdict.misses.empty() || part.violated) return;
                                  violated += part.to - part.from;
                                  log_.count(part.from, part.to, verdict.misses.front().cause);
                                });
  record(tracked.volume, judged, violated);
  return violated;
}

bool SloMonitor::close_window(TrackedVolume& tracked) {
  const Volume& volume = view_.volumes[tracked.volume];
  Duration up;
  Duration down;
  if (judged_by_window(*volume.slo))
    each_interval(tracked, Service::up, [&](Duration from, Duration to) { up += to - from; });
  each_interval(tracked, Service::down, [&](Duration from, Duration to) {
    down += to - from;
    log_.add(volume, from, to, Miss());
    log_.count(from, to, io::Cause::outage);
  });
  const bool missed = tracked.stream && up > Duration() && judge_io(tracked, up);
  Duration violated = down + (missed ? up : Duration());
  record(tracked.volume, up + down, violated);
  if (tracked.probes) violated += judge_probes(tracked, missed);
  if (up + down > Duration()) state_.set_violating(tracked.volume, violated > Duration());
  if (violated > Duration() && std::exchange(tracked.last_miss, count_number_) != count_number_) ++violating_;
  tracked.since = view_.now;
  tracked.intervals.clear();
  if (tracked.alone) tracked.alone_before = tracked.alone->tally();
  if (!tracked.stream) return false;
  tracked.before = tracked.stream->tally();
  tracked.stream->forget_slow_requests();
  return violated == Duration() && up > Duration() && up == view_.now - window_start_;
}

bool SloMonitor::may_rest(TrackedVolume& tracked) {
  return !tracked.over && !tracked.alone && !tracked.probes && tracked.service == Service::up &&
         tracked.stream->watch_if_steady(
             window_start_,
             [this, id = tracked.volume](Duration now, const io::IoTally& tally) { wake(id, now, tally); });
}

void SloMonitor::wake(VolumeId volume) {
  if (resting_[volume]) wake(volume, view_.now, resting_[volume]->stream->tally());
}

void SloMonitor::wake(VolumeId volume, Duration now, const io::IoTally& tally) {
  if (!resting_[volume]) return;
  TrackedVolume& tracked = *open_.emplace_back(std::move(resting_[volume]));
  --resting_count_;
  if (tracked.since == window_start_) return;
  record(volume, window_start_ - tracked.since, {});
  state_.set_violating(volume, false);
  tracked.before = tracked.before.towards(tally, (window_start_ - tracked.since) / (now - tracked.since));
  tracked.since = window_start_;
  tracked.stream->forget_slow_requests();
}

void SloMonitor::wake_all() {
  for (VolumeId volume = 0; volume < resting_.size(); ++volume) wake(volume);
}

void SloMonitor::close_window() {
  bench_.catch_up_all();
  random_ = Random(scenario_.seed).fork("windows").fork(static_cast<std::uint64_t>(view_.now.value));
  for (std::size_t i = 0; i < open_.size(); ++i) {
    if (i + 3 < open_.size() && open_[i + 3]->stream) open_[i + 3]->stream->prefetch();
    TrackedVolume& tracked = *open_[i];
    if (!close_window(tracked) || !may_rest(tracked)) continue;
    resting_[tracked.volume] = std::move(open_[i]);
    ++resting_count_;
  }
  window_start_ = view_.now;
  bench_.forget_cpu();
  std::erase_if(open_, [](const std::unique_ptr<TrackedVolume>& tracked) { return !tracked || tracked->over; });
}

std::size_t SloMonitor::take_violating() {
  ++count_number_;
  return std::exchange(violating_, 0);
}

}  // namespace iowatt::engine
