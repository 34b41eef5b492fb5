#include "sim/engine/judge.h"

namespace iowatt {

Judge::Judge(const Scenario& scenario, const Inventory& inventory, ClusterView& view, Accounts& accounts)
    : inventory_(inventory),
      view_(view),
      accounts_(accounts),
      random_(Random(scenario.seed).fork("drives")),
      bench_(make_plane(scenario.fidelity)),
      cases_(inventory.volumes.size()) {}

Layout Judge::alone_layout(Layout layout) {
  for (Layout::Target& target : layout.targets) {
    const DrivePlan& drive = inventory_.drives[target.drive];
    target.drive = bench_->add_drive(drive.model, random_.fork(drive.name));
    bench_->set_power(target.drive, true);
  }
  return layout;
}

void Judge::start(const Volume& volume, const StreamPlan& plan) {
  const Objectives& slo = *volume.slo;
  if (!slo.p99 && !slo.mean && !slo.iops && !slo.bandwidth && !slo.bandwidth_loss && !slo.latency_loss) return;
  Case& trial = *(cases_[open_.emplace_back(volume.id)] = std::make_unique<Case>());
  if (!slo.bandwidth_loss && !slo.latency_loss) return;
  StreamPlan alone = plan;
  alone.layout = alone_layout(plan.layout);
  alone.throttle.network = view_.hosts[*view_.guests[volume.guest].host].model->link;
  alone.counted = alone.awaited = false;
  alone.recent_requests = 0;
  trial.alone = bench_->start(std::move(alone));
  trial.alone_model = view_.devices[*volume.device].model;
}

void Judge::moved(const Volume& volume, const Layout& layout) {
  Case* const found = cases_[volume.id].get();
  if (found == nullptr || !found->alone || !volume.device) return;
  const std::uint32_t model = view_.devices[*volume.device].model;
  if (std::exchange(found->alone_model, model) != model) found->alone->set_layout(alone_layout(layout));
}

void Judge::stop(const Volume& volume, Duration now) {
  Case* const found = cases_[volume.id].get();
  if (found == nullptr) return;
  found->over = true;
  if (found->alone) found->alone->stop(now);
}

void Judge::advance(Duration until) { bench_->advance(until); }

void Judge::observe(VolumeId volume, const IoTally& step, Duration active, bool behind) {
  Case* const found = cases_[volume].get();
  if (found == nullptr) return;
  Case& trial = *found;
  trial.window += step;
  trial.active += active;
  trial.behind |= behind;
  trial.pending = step.pending();
}

bool Judge::missed(const Objectives& slo, const Case& trial) {
  const IoTally& got = trial.window;
  const double seconds = to_seconds(trial.active);
  if (got.failed > 0 || (got.completed == 0 && trial.pending_before >= 1)) return true;
  if (slo.p99 && got.over_limit > 0.01 * got.completed) return true;
  if (slo.mean && got.mean_latency() > *slo.mean) return true;
  if (trial.behind && slo.iops && got.completed < *slo.iops * seconds) return true;
  if (trial.behind && slo.bandwidth && got.bytes() < slo.bandwidth->value * seconds) return true;
  if (!trial.alone) return false;
  const IoTally alone = trial.alone->tally().since(trial.alone_before);
  if (alone.completed == 0) return false;
  // A request that completes just across the window's edge is no loss.
  const double slack = alone.bytes() / alone.completed;
  return (slo.bandwidth_loss && got.bytes() + slack < (1 - slo.bandwidth_loss->value) * alone.bytes()) ||
         (slo.latency_loss &&
          to_seconds(got.mean_latency()) > (1 + slo.latency_loss->value) * to_seconds(alone.mean_latency()));
}

void Judge::record(VolumeId volume, Duration time, bool violated) {
  accounts_.volumes[volume].judged += time;
  if (violated) accounts_.volumes[volume].violated += time;
  view_.volumes[volume].measured.violating = violated;
}

void Judge::observe_probe(const Volume& volume, Duration interval) {
  const Objectives& slo = *volume.slo;
  if (!slo.available_read_iops && !slo.available_write_iops) return;
  record(volume.id, interval,
         volume.probe.read_iops < slo.available_read_iops.value_or(0) ||
             volume.probe.write_iops < slo.available_write_iops.value_or(0));
}

std::size_t Judge::close_window() {
  std::size_t violating = 0;
  for (const VolumeId id : open_) {
    Case& trial = *cases_[id];
    if (trial.active > Duration()) {
      const Volume& volume = view_.volumes[id];
      const bool violated = missed(*volume.slo, trial) || (!volume.device && !trial.over);
      record(id, trial.active, violated);
      violating += violated ? 1 : 0;
    }
    trial.window = {};
    trial.active = {};
    trial.behind = false;
    trial.pending_before = trial.pending;
    if (trial.alone) trial.alone_before = trial.alone->tally();
    if (trial.over) cases_[id].reset();
  }
  std::erase_if(open_, [this](VolumeId id) { return !cases_[id]; });
  return violating;
}

}  // namespace iowatt
