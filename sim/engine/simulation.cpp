#include "sim/engine/simulation.h"

#include <fmt/core.h>

#include "core/limits.h"
#include "sim/engine/failures.h"

namespace iowatt {
namespace {

class Simulation {
public:
  Simulation(const Scenario& scenario, const Inventory& inventory, Policy& policy, const Observers& observers)
      : scenario_(scenario),
        inventory_(inventory),
        policy_(policy),
        observers_(observers),
        machinery_(scenario, inventory),
        migrations_(scenario, inventory, machinery_),
        lives_(scenario, inventory, machinery_, migrations_, policy),
        failures_(scenario, inventory, machinery_, migrations_, lives_),
        next_turn_(scenario.turn_interval()) {
    storage_.keep_recent(policy.recent_requests());
    machinery_.view.recent_requests = [this](VolumeId volume) { return storage_.recent_requests(volume); };
    start_measuring();
  }

  Outcome run() && {
    machinery_.platform.run([this](Duration now, std::span<const FlowId> flows) { return wake(now, flows); });
    if (now_ < scenario_.warm_up)
      throw RunError(fmt::format("the run ended after {}, within its 'warm_up'", rounded(now_)));
    if (now_ > window_start_.time) close_window();
    timeline_.add(reading(), accounts_);
    storage_.finish();
    std::vector<bool> saturated(inventory_.drives.size());
    for (DriveIndex drive = 0; drive < saturated.size(); ++drive)
      saturated[drive] = storage_.plane().overload(drive).saturated(now_);
    return {now_ - scenario_.warm_up, std::move(accounts_),         lives_.fates(),      storage_.outcomes(),
            std::move(saturated),     storage_.plane().latencies(), std::move(timeline_)};
  }

private:
  std::optional<Duration> wake(Duration now, std::span<const FlowId> flows) {
    schedule_.now = machinery_.view.now = now;
    for (const FlowId flow : flows) migrations_.flow_arrived(flow);
    schedule_.local.run_until(now);
    if (now >= step_end_ || over()) {
      close_step();
      if (!over()) pass_boundary();
      if (over()) return std::nullopt;
      open_step();
    }
    machinery_.compute.flush();
    return std::min(step_end_, schedule_.local.next());
  }

  bool over() const {
    return scenario_.duration ? now_ >= *scenario_.duration
                              : now_ >= lives_.horizon() && lives_.over(failures_.repairs_ahead());
  }

  void pass_boundary() {
    do {
      schedule_.boundaries.run_until(now_);
      if (lives_.any_waiting()) {
        publish_demands(false);
        lives_.admit();
      }
    } while (schedule_.boundaries.next() <= now_);
    if (now_ >= next_turn_) take_turn();
    schedule_.local.run_until(now_);
  }

  void publish_demands(bool turn) {
    machinery_.compute.publish(turn);
    migrations_.publish();
    machinery_.revise();
  }

  void take_turn() {
    publish_demands(true);
    storage_.publish();
    storage_.meter().publish(scenario_.turn_interval());
    next_turn_ += scenario_.turn_interval();
    for (Action& action : policy_.rebalance(machinery_.view)) accounts_.refused += obey(action) ? 0 : 1;
  }

  bool obey(Action& action) {
    switch (action.kind) {
      case Action::Kind::move:
        return migrations_.begin(action.guest, std::move(action.placement));
      case Action::Kind::switch_on:
        return machinery_.power.switch_on(action.placement.host);
      case Action::Kind::switch_off:
        return machinery_.power.switch_off(action.placement.host);
    }
    return false;
  }

  Duration planned_end() {
    const Duration next_step = scenario_.step * (now_.value / scenario_.step.value + 1);
    Duration end =
        std::min({next_step, window_start_.time + scenario_.window_length(), next_turn_, lives_.next_arrival(),
                  schedule_.boundaries.next(), scenario_.duration.value_or(never), storage_.next_look()});
    if (now_ < scenario_.warm_up) end = std::min(end, scenario_.warm_up);
    if (!scenario_.duration && now_ < lives_.horizon() && lives_.over(false)) end = std::min(end, lives_.horizon());
    // The drives run ahead to the end of the step, so it ends where their I/O may change.
    const bool by_request = scenario_.fidelity == Fidelity::request && storage_.busy();
    if (by_request && migrations_.switching_volumes()) end = std::min(end, now_ + 1_s);
    if (by_request || !scenario_.duration) {
      machinery_.compute.flush();
      end = std::min(end, schedule_.local.next());
    }
    return std::max(end, now_ + 1_ns);
  }

  void open_step() {
    step_start_ = now_;
    storage_.meter().follow(machinery_.power);
    const bool may_end_run = !scenario_.duration && storage_.awaited() > 0;
    step_end_ = storage_.advance(planned_end(), may_end_run ? now_ + 1_ns : never, machinery_.compute);
    machinery_.compute.begin_step(step_end_, storage_.loads());
  }

  void close_step() {
    if (now_ == step_start_) return;
    machinery_.compute.end_step();
    storage_.meter().end_step(machinery_.compute, step_end_ - step_start_, now_ - step_start_);
    bill_facility();
    if (now_ >= window_start_.time + scenario_.window_length() || now_ == scenario_.warm_up) close_window();
    if (now_ == scenario_.warm_up) end_warm_up();
    if (timeline_.due(now_)) timeline_.add(reading(), accounts_);
    if (!scenario_.duration) check_progress();
    if (observers_.progress)
      observers_.progress(now_ / scenario_.duration.value_or(std::max({now_, lives_.horizon(), lives_.last_due()})));
  }

  void bill_facility() {
    const NetworkSpec& network = scenario_.network;
    const Facility& facility = scenario_.facility;
    EnergyLedger& energy = accounts_.energy;
    const double gigabytes = (accounts_.network_bytes - std::exchange(billed_bytes_, accounts_.network_bytes)) / 1e9;
    energy[Part::network] +=
        network.switch_power * (now_ - step_start_) * inventory_.racks + network.energy_per_gb * gigabytes;
    energy[Part::facility] = {};
    energy[Part::facility] = energy.total() * (facility.pue - 1);
    const Joules spent = energy.total() - std::exchange(billed_energy_, energy.total());
    accounts_.carbon_g += facility.carbon.charge(spent, step_start_, now_);
    accounts_.cost += facility.price.charge(spent, step_start_, now_);
  }

  Reading reading() const { return Reading::of(now_, accounts_, storage_.served()); }

  void close_window() {
    const std::size_t violating = storage_.judge().close_window();
    const Reading start = std::exchange(window_start_, reading());
    if (observers_.window && start.time >= scenario_.warm_up) observers_.window(start, window_start_, violating);
  }

  void end_warm_up() {
    accounts_ = Machinery::blank_accounts(inventory_);
    for (const Host& host : machinery_.view.hosts) accounts_.hosts[host.id].used = machinery_.ledger.in_use(host.id);
    for (const Device& device : machinery_.view.devices) accounts_.devices_used[device.id] = !device.volumes.empty();
    storage_.end_warm_up();
    start_measuring();
  }

  void start_measuring() {
    billed_bytes_ = 0;
    billed_energy_ = {};
    window_start_ = reading();
    timeline_.start(window_start_, accounts_);
  }

  void check_progress() {
    if (++steps_ > limits::steps)
      throw RunError(fmt::format("the run is over the limit of {} steps: lengthen 'step'", limits::steps));
    const double progress = storage_.progress() + machinery_.compute.work_done();
    if (std::exchange(progress_, progress) != progress || now_ <= std::max(lives_.last_due(), lives_.horizon()) ||
        failures_.repairs_ahead()) {
      last_progress_ = {now_, steps_};
    } else if (now_ - last_progress_.first > 3600_s && steps_ - last_progress_.second > 1000) {
      throw RunError(
          fmt::format("the run has stalled: no request or job has advanced since {}", rounded(last_progress_.first)));
    }
  }

  const Scenario& scenario_;
  const Inventory& inventory_;
  Policy& policy_;
  const Observers& observers_;
  Machinery machinery_;
  Schedule& schedule_ = machinery_.schedule;
  const Duration& now_ = schedule_.now;
  Accounts& accounts_ = machinery_.accounts;
  Storage& storage_ = machinery_.storage;
  Migrations migrations_;
  Lives lives_;
  Failures failures_;
  RunTimeline timeline_;
  Duration step_start_;
  Duration step_end_;
  Duration next_turn_;
  Reading window_start_;
  double billed_bytes_ = 0;
  Joules billed_energy_;
  std::size_t steps_ = 0;
  double progress_ = 0;
  std::pair<Duration, std::size_t> last_progress_;
};

}  // namespace

Outcome simulate(const Scenario& scenario, const Inventory& inventory, Policy& policy, const Observers& observers) {
  return Simulation(scenario, inventory, policy, observers).run();
}

}  // namespace iowatt
