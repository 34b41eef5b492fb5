#include "sim/results/figures/work_done.h"

#include <algorithm>

#include "core/ratio.h"

namespace iowatt::results {
namespace {

/// A job that is all I/O has no length that is known beforehand, and must not weigh nothing.
constexpr double least_job_seconds = 60;

/// For how long a guest that is no job wanted to run, after the warm-up.
Duration wanted_time(const scenario::GuestPlan& plan, const engine::FinalState& final_state,
                     const engine::Outcome& outcome) {
  const Duration end = outcome.warm_up + outcome.duration;
  const Duration from = std::max(plan.start, outcome.warm_up);
  if (!final_state.placed && final_state.stage == engine::FinalState::Stage::waiting)
    return std::min(plan.lifetime, end - from);
  const Duration to = final_state.placed ? final_state.left.value_or(end) : std::min(end, plan.start + plan.lifetime);
  return std::clamp(to - from, Duration(), plan.lifetime);
}

/// The mean over the volumes that do I/O; nothing if there are none.
std::optional<double> io_done(const scenario::Inventory& inventory, const engine::Outcome& outcome, GuestId guest,
                              bool finite_only) {
  double sum = 0;
  double count = 0;
  for (const VolumeId id : inventory.all.guests[guest].volumes) {
    const std::optional<double>& share = outcome.volumes[id].done_share;
    if (!share || (finite_only && !inventory.volumes[id].facts.finite)) continue;
    sum += *share;
    count += 1;
  }
  return count > 0 ? std::optional(sum / count) : std::nullopt;
}

}  // namespace

bool in_measured_time(const scenario::Inventory& inventory, const engine::Outcome& outcome, GuestId guest) {
  const scenario::GuestPlan& plan = inventory.guests[guest];
  const engine::FinalState& final_state = outcome.guests[guest];
  if (plan.start >= outcome.warm_up) return true;
  if (final_state.stage != engine::FinalState::Stage::rejected)
    return final_state.left.value_or(never) > outcome.warm_up;
  return plan.start + std::min(plan.lifetime, plan.group->work.value_or(never)) > outcome.warm_up;
}

double done_share(const scenario::Inventory& inventory, const engine::Outcome& outcome, GuestId guest) {
  const scenario::GuestPlan& plan = inventory.guests[guest];
  const engine::FinalState& final_state = outcome.guests[guest];
  const engine::CpuAccounts::OfGuest& account = outcome.accounts.cpu.guests[guest];
  if (!final_state.started) return 0;
  const std::optional<double> io = io_done(inventory, outcome, guest, plan.group->work.has_value());
  if (plan.group->work) {
    const double cpu = ratio(account.work_done, account.work_done + final_state.work_left, 1);
    return !io ? cpu : plan.group->work == Duration() ? *io : (cpu + *io) / 2;
  }
  const double present =
      std::min(1.0, ratio(to_seconds(final_state.present), to_seconds(wanted_time(plan, final_state, outcome)), 1));
  return std::min(present * std::min(1.0, ratio(account.got, account.asked, 1)), io.value_or(1));
}

double work_done_share(const scenario::Inventory& inventory, const engine::Outcome& outcome) {
  double asked = 0;
  double done = 0;
  for (GuestId id = 0; id < outcome.guests.size(); ++id) {
    if (!in_measured_time(inventory, outcome, id)) continue;
    const scenario::GuestPlan& plan = inventory.guests[id];
    const double cores = inventory.all.guests[id].cores;
    const double weight = plan.group->work ? std::max(to_seconds(*plan.group->work), cores * least_job_seconds)
                                           : cores * to_seconds(wanted_time(plan, outcome.guests[id], outcome));
    asked += weight;
    done += weight * done_share(inventory, outcome, id);
  }
  return ratio(done, asked, 1);
}

bool is_failed_job(const scenario::Inventory& inventory, const engine::Outcome& outcome, GuestId guest) {
  if (!inventory.guests[guest].group->work) return false;
  const auto lost_requests = [&](VolumeId id) {
    return inventory.volumes[id].facts.finite && outcome.volumes[id].tally.failed >= 0.5;
  };
  return outcome.guests[guest].lost_requests || std::ranges::any_of(inventory.all.guests[guest].volumes, lost_requests);
}

}  // namespace iowatt::results
