#include "sim/engine/judge.h"

#include <cmath>
#include <utility>

namespace iowatt {
namespace {

bool judged_by_window(const Objectives& slo) {
  return slo.p99 || slo.mean || slo.iops || slo.bandwidth || slo.bandwidth_loss || slo.latency_loss;
}

/// A sample tells how many slow requests to expect in a window, and how they bunch. Real windows vary about that, and
/// a volume near its limit misses it in some, so the count is drawn: bunches come at random, and have random sizes.
double over_limit(const IoTally& got, const Random& of_window, VolumeId volume) {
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

Judge::Judge(RunState& run)
    : run_(run),
      bench_(run),
      of_volume_(run.inventory.volumes.size()),
      closed_(run.inventory.volumes.size()),
      resting_(run.inventory.volumes.size()),
      log_(run.scenario.warm_up, run.scenario.window_length()) {}

void Judge::set_service(const Volume& volume, Service service) {
  if (!run_.scenario.io || !volume.slo->any() || closed_[volume.id]) return;
  wake(volume.id);
  Case*& trial = of_volume_[volume.id];
  if (trial == nullptr) trial = open_.emplace_back(std::make_unique<Case>(Case{.volume = volume.id})).get();
  if (trial->service != Service::excused && trial->since < run_.now())
    trial->spells.push_back({trial->since, run_.now(), trial->service});
  trial->since = run_.now();
  trial->service = service;
}

void Judge::watch(const Volume& volume, const std::shared_ptr<IoStream>& stream) {
  Case* const trial = of_volume_[volume.id];
  if (trial == nullptr || !judged_by_window(*volume.slo)) return;
  trial->stream = stream;
  if (!volume.slo->bandwidth_loss && !volume.slo->latency_loss) return;
  trial->alone = bench_.start(stream->plan());
  trial->alone_model = run_.view.devices[*volume.device].model;
}

void Judge::moved(const Volume& volume, const Layout& layout) {
  Case* const trial = of_volume_[volume.id];
  if (trial == nullptr || !trial->alone || !volume.device) return;
  const std::uint32_t model = run_.view.devices[*volume.device].model;
  if (std::exchange(trial->alone_model, model) != model)
    bench_.move(*trial->alone, *run_.view.guests[volume.guest].host, layout);
}

void Judge::close(const Volume& volume) {
  set_service(volume, Service::excused);
  closed_[volume.id] = true;
  Case* const trial = std::exchange(of_volume_[volume.id], nullptr);
  if (trial == nullptr) return;
  trial->over = true;
  if (trial->stream) trial->final_lag = trial->stream->lag();
  if (!trial->alone) return;
  bench_.catch_up();
  trial->alone->stop();
}

bool Judge::judge_io(Case& trial, Duration up) {
  const Objectives& slo = *run_.view.volumes[trial.volume].slo;
  WindowOfVolume window{run_.scenario.window_length(), up, trial.stream->tally().since(trial.before)};
  if (slo.p99) window.over_limit = over_limit(window.got, random_, trial.volume);
  std::optional<IoTally> alone;
  if (trial.alone) window.alone = &alone.emplace(trial.alone->tally().since(trial.alone_before));
  if (trial.over) window.final_lag = trial.final_lag;
  misses_.clear();
  find_misses(slo, window, *trial.stream, misses_);
  if (!misses_.empty()) log_misses(trial, window);
  return !misses_.empty();
}

/// An open loop that is working off a backlog still suffers from whatever made it, though that may have gone.
void Judge::log_misses(Case& trial, const WindowOfVolume& window) {
  static const Excess nobody;
  const StreamPlan& plan = trial.stream->plan();
  const Duration lag = trial.over ? trial.final_lag : trial.stream->lag();
  const Duration lag_before = std::exchange(trial.last_lag, lag);
  const bool catching_up = plan.facts.pacing.depth == 0 && lag + window.up / 20 < lag_before;
  const Duration start = trial.spells.empty() ? trial.since : trial.spells.front().from;
  const Slowness& slowness = trial.stream->slowness();
  for (Miss& miss : misses_) {
    const Excess* excess = &find_cause(miss, window, plan, slowness);
    if (const auto earlier = catching_up ? log_.cause_until(trial.volume, miss.objective, start) : std::nullopt) {
      miss.cause = *earlier;
      excess = &nobody;
    }
    each_spell(trial, Service::up, [&](Duration from, Duration to) {
      log_.add(run_.view.volumes[trial.volume], from, to, miss, *excess);
      if (&miss == misses_.data()) log_.count(from, to, miss.cause);
    });
  }
}

void Judge::record(VolumeId volume, Duration judged, Duration violated) {
  run_.accounts.volumes[volume].judged += judged;
  run_.accounts.volumes[volume].violated += violated;
  run_.accounts.violated += violated;
  run_.view.volumes[volume].measured.violating = violated > Duration();
}

void Judge::observe_probe(const Volume& volume, IoStream& probe, Duration interval) {
  const Objectives& slo = *volume.slo;
  if (!slo.available_read_iops && !slo.available_write_iops) return;
  const Duration start = probe.plan().start;
  bool short_of_it = false;
  for (Miss miss :
       {Miss{Objective::available_read_iops, slo.available_read_iops.value_or(0), volume.probe.read_iops},
        Miss{Objective::available_write_iops, slo.available_write_iops.value_or(0), volume.probe.write_iops}}) {
    if (miss.measured >= miss.limit) continue;
    const Excess& excess = probe.slowness().of_bulk;
    miss.cause = excess.by_cause().greatest();
    log_.add(volume, start, start + interval, miss, excess);
    if (!std::exchange(short_of_it, true)) log_.count(start, start + interval, miss.cause);
  }
  record(volume.id, interval, short_of_it ? interval : Duration());
}

bool Judge::close_window(Case& trial) {
  const Volume& volume = run_.view.volumes[trial.volume];
  Duration up;
  Duration down;
  if (judged_by_window(*volume.slo))
    each_spell(trial, Service::up, [&](Duration from, Duration to) { up += to - from; });
  each_spell(trial, Service::down, [&](Duration from, Duration to) {
    down += to - from;
    log_.add(volume, from, to, Miss());
    log_.count(from, to, Cause::outage);
  });
  const Duration violated = down + (trial.stream && up > Duration() && judge_io(trial, up) ? up : Duration());
  if (up + down > Duration()) record(trial.volume, up + down, violated);
  if (violated > Duration() && std::exchange(trial.last_miss, count_number_) != count_number_) ++violating_;
  trial.since = run_.now();
  trial.spells.clear();
  if (trial.alone) trial.alone_before = trial.alone->tally();
  if (!trial.stream) return false;
  trial.before = trial.stream->tally();
  trial.stream->forget_slowness();
  return violated == Duration() && up > Duration() && up == run_.now() - window_start_;
}

bool Judge::may_rest(Case& trial) {
  return !trial.over && !trial.alone && trial.service == Service::up &&
         trial.stream->watch_if_steady(
             window_start_, [this, id = trial.volume](Duration now, const IoTally& tally) { wake(id, now, tally); });
}

void Judge::wake(VolumeId volume) {
  if (resting_[volume]) wake(volume, run_.now(), resting_[volume]->stream->tally());
}

void Judge::wake(VolumeId volume, Duration now, const IoTally& tally) {
  if (!resting_[volume]) return;
  Case& trial = *open_.emplace_back(std::move(resting_[volume]));
  --resting_count_;
  if (trial.since == window_start_) return;
  record(volume, window_start_ - trial.since, {});
  trial.before = trial.before.towards(tally, (window_start_ - trial.since) / (now - trial.since));
  trial.since = window_start_;
  trial.stream->forget_slowness();
}

void Judge::wake_all() {
  for (VolumeId volume = 0; volume < resting_.size(); ++volume) wake(volume);
}

void Judge::close_window() {
  bench_.catch_up_all();
  random_ = Random(run_.scenario.seed).fork("windows").fork(static_cast<std::uint64_t>(run_.now().value));
  for (std::size_t i = 0; i < open_.size(); ++i) {
    Case& trial = *open_[i];
    if (!close_window(trial) || !may_rest(trial)) continue;
    resting_[trial.volume] = std::move(open_[i]);
    ++resting_count_;
  }
  window_start_ = run_.now();
  bench_.forget_cpu();
  std::erase_if(open_, [](const std::unique_ptr<Case>& trial) { return !trial || trial->over; });
}

std::size_t Judge::take_violating() {
  ++count_number_;
  return std::exchange(violating_, 0);
}

}  // namespace iowatt
