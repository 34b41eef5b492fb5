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
    : run_(run), bench_(run), of_volume_(run.inventory.volumes.size()), closed_(run.inventory.volumes.size()) {}

void Judge::count_time(Case& trial) const {
  const Duration interval = run_.now() - std::exchange(trial.since, run_.now());
  if (trial.service == Service::up) trial.up += interval;
  if (trial.service == Service::down) trial.down += interval;
}

void Judge::set_service(const Volume& volume, Service service) {
  if (!run_.scenario.io || !volume.slo->any() || closed_[volume.id]) return;
  Case*& trial = of_volume_[volume.id];
  if (trial == nullptr) trial = open_.emplace_back(std::make_unique<Case>(Case{.volume = volume.id})).get();
  count_time(*trial);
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

/// A volume is owed its rate only for the time in which it waits, and only if it ends the window behind: one that got
/// all that it asked for has no complaint. Requests that are in flight at the window's edge are no shortfall.
bool Judge::short_of_rate(const Objectives& slo, const Case& trial, const IoTally& got, Duration lag) const {
  if (lag <= run_.scenario.window_length() / 100) return false;
  const double in_flight = std::max(1U, trial.stream->plan().facts.pacing.depth);
  const double waiting_s = std::min(got.waiting_s, to_seconds(trial.up));
  const double bytes_in_flight = got.completed > 0 ? in_flight * got.bytes() / got.completed : 0;
  return (slo.iops && got.completed + in_flight < *slo.iops * waiting_s) ||
         (slo.bandwidth && got.bytes() + bytes_in_flight < slo.bandwidth->value * waiting_s &&
          (got.completed > 0 || waiting_s > to_seconds(run_.scenario.window_length()) / 100));
}

bool Judge::lost_against_alone(const Objectives& slo, Case& trial, const IoTally& got) {
  const IoTally alone = trial.alone->tally().since(trial.alone_before);
  if (alone.completed == 0) return false;
  // A request that completes just across the window's edge is no loss.
  const double slack = alone.bytes() / alone.completed;
  return (slo.bandwidth_loss && got.bytes() + slack < (1 - slo.bandwidth_loss->value) * alone.bytes()) ||
         (slo.latency_loss &&
          to_seconds(got.mean_latency()) > (1 + slo.latency_loss->value) * to_seconds(alone.mean_latency()));
}

bool Judge::missed(const Objectives& slo, Case& trial) const {
  const IoTally got = trial.stream->tally().since(trial.before);
  if (got.failed > 0) return true;
  if (slo.p99 && over_limit(got, random_, trial.volume) > 0.01 * got.completed) return true;
  if (slo.mean && got.mean_latency() > *slo.mean) return true;
  if (got.completed == 0 && got.waiting_s >= 0.999 * to_seconds(run_.scenario.window_length())) return true;
  if ((slo.iops || slo.bandwidth) && short_of_rate(slo, trial, got, trial.over ? trial.final_lag : trial.stream->lag()))
    return true;
  return trial.alone && lost_against_alone(slo, trial, got);
}

void Judge::record(VolumeId volume, Duration judged, Duration violated) {
  run_.accounts.volumes[volume].judged += judged;
  run_.accounts.volumes[volume].violated += violated;
  run_.accounts.violated += violated;
  run_.view.volumes[volume].measured.violating = violated > Duration();
}

void Judge::observe_probe(const Volume& volume, Duration interval) {
  const Objectives& slo = *volume.slo;
  if (!slo.available_read_iops && !slo.available_write_iops) return;
  const bool short_of_it = volume.probe.read_iops < slo.available_read_iops.value_or(0) ||
                           volume.probe.write_iops < slo.available_write_iops.value_or(0);
  record(volume.id, interval, short_of_it ? interval : Duration());
}

void Judge::close_window() {
  bench_.catch_up_all();
  random_ = Random(run_.scenario.seed).fork("windows").fork(static_cast<std::uint64_t>(run_.now().value));
  for (const std::unique_ptr<Case>& each : open_) {
    Case& trial = *each;
    count_time(trial);
    const Objectives& slo = *run_.view.volumes[trial.volume].slo;
    const Duration up = judged_by_window(slo) ? trial.up : Duration();
    const Duration violated = trial.down + (trial.stream && up > Duration() && missed(slo, trial) ? up : Duration());
    if (up + trial.down > Duration()) record(trial.volume, up + trial.down, violated);
    if (violated > Duration() && std::exchange(trial.last_miss, count_number_) != count_number_) ++violating_;
    trial.up = trial.down = {};
    if (trial.stream) trial.before = trial.stream->tally();
    if (trial.alone) trial.alone_before = trial.alone->tally();
  }
  bench_.forget_cpu();
  std::erase_if(open_, [](const std::unique_ptr<Case>& trial) { return trial->over; });
}

std::size_t Judge::take_violating() {
  ++count_number_;
  return std::exchange(violating_, 0);
}

}  // namespace iowatt
