#include "sim/engine/simulation.h"

#include <utility>

#include <fmt/core.h>

#include "core/limits.h"
#include "sim/engine/guests/failures.h"
#include "sim/engine/metering/facility_meter.h"
#include "sim/engine/metering/monitor.h"
#include "sim/engine/simgrid/fabric.h"

namespace iowatt::engine {
namespace {

/// A policy that takes no turns sees measurements that are no older than this when a guest arrives.
constexpr Duration monitoring_interval = 10_s;

/// The parts of a run, and the loop that takes them from one instant to the next at which anything happens.
class Simulation {
public:
  Simulation(const scenario::Scenario& scenario, const scenario::Inventory& inventory, Policy& policy,
             const Observers& observers)
      : run_(scenario, inventory), policy_(policy), observers_(observers) {
    run_.journal.sink = observers.event;
    if (policy.takes_turns) next_turn_ = scenario.turn_interval();
    run_.view.so_far = [this] {
      if (!measuring_) return RunSoFar();
      read_meters();
      return RunSoFar{run_.accounts.energy.total(), run_.accounts.violated};
    };
    start_measuring();
  }

  Outcome run() && {
    while (act()) schedule_.now = run_.view.now = io_model_->advance(next_instant());
    if (now_ < scenario_.warm_up)
      throw RunError(fmt::format("the run ended after {}, within its 'warm_up'", rounded(now_)));
    return finish();
  }

private:
  /// Does all that happens now. Returns whether the run goes on.
  bool act() {
    channels_.deliver_ends();
    schedule_.completions.run_until(now_);
    observe();
    if (over()) return false;
    do {
      schedule_.changes.run_until(now_);
      if (migrations_.take_room_freed() || now_ >= next_turn_) life_cycle_.note_room_freed();
      if (life_cycle_.any_to_admit()) admit();
    } while (schedule_.changes.next() <= now_);
    if (now_ >= next_turn_) take_turn();
    schedule_.completions.run_until(now_);
    repairs_.flush();
    compute_.flush();
    return !over();
  }

  bool over() const {
    return scenario_.duration ? now_ >= *scenario_.duration
                              : now_ >= life_cycle_.horizon() && life_cycle_.over(failures_.repairs_ahead());
  }

  Duration next_instant() const {
    if (life_cycle_.any_to_admit() || migrations_.room_freed()) return now_;
    Duration next = std::min({schedule_.completions.next(), schedule_.changes.next(), life_cycle_.next_arrival(),
                              next_turn_, next_reading(), scenario_.duration.value_or(never)});
    if (slo_monitor_.any_open()) next = std::min(next, window_end_);
    if (!scenario_.duration && now_ < life_cycle_.horizon()) next = std::min(next, life_cycle_.horizon());
    return std::max(next, now_);
  }

  void admit() {
    const Duration interval = scenario_.policy.interval > Duration() ? scenario_.policy.interval : monitoring_interval;
    if (!policy_.takes_turns && now_ >= monitor_.last_measured() + interval) {
      read_meters();
      monitor_.publish_measurements();
    } else {
      monitor_.publish_demands();
    }
    life_cycle_.admit();
    obey_all(policy_.after_arrivals(run_.view));
  }

  void take_turn() {
    read_meters();
    monitor_.publish_measurements();
    next_turn_ += scenario_.turn_interval();
    obey_all(policy_.rebalance(run_.view));
  }

  void obey_all(std::vector<Action> actions) {
    for (Action& action : actions) run_.accounts.refused += obey(action) ? 0 : 1;
  }

  bool obey(Action& action) {
    switch (action.kind) {
      case Action::Kind::move:
        return migrations_.begin(std::move(action));
      case Action::Kind::switch_on:
        return host_power_.switch_on(action.placement.host, action.reason);
      case Action::Kind::switch_off:
        return host_power_.switch_off(action.placement.host, action.reason);
    }
    return false;
  }

  /// Brings every account up to now.
  void read_meters() {
    if (std::exchange(last_reading_, now_) == now_) return;
    io_model_->catch_up_all();
    compute_.settle();
    migrations_.settle();
    repairs_.settle();
    channels_.settle();
    volume_io_.settle();
    drive_meter_.settle();
    facility_.settle();
    if (observers_.progress)
      observers_.progress(now_ /
                          scenario_.duration.value_or(std::max({now_, life_cycle_.horizon(), life_cycle_.last_due()})));
  }

  Duration next_reading() const {
    Duration next = std::min(row_start_.time + scenario_.row_length(), facility_.next_change());
    if (!measuring_) next = std::min(next, scenario_.warm_up);
    // Where rows are closer than the samples of the report, those are taken with a row.
    if (measuring_ && timeline_.spacing() < scenario_.row_length()) next = std::min(next, timeline_.next_due());
    // Streams record their use of the CPU until it is billed, and memory must not grow with the length of a window.
    if (channels_.any())
      next = std::min(next, last_reading_ + (run_.inventory.fidelity == scenario::Fidelity::request ? 60_s : 900_s));
    return next;
  }

  void observe() {
    const bool warm_up_ends = !measuring_ && now_ >= scenario_.warm_up;
    const Duration window = scenario_.window_length();
    if (now_ >= window_end_ || warm_up_ends) {
      // Windows in which there was nothing to judge have passed unseen.
      window_end_ += window * ((now_ - window_end_).value / window.value + 1);
      io_model_->catch_up_all();
      if (warm_up_ends) slo_monitor_.wake_all();
      slo_monitor_.close_window();
    }
    if (now_ < next_reading()) return;
    read_meters();
    if (warm_up_ends) return end_warm_up();
    if (now_ >= row_start_.time + scenario_.row_length()) close_row();
    if (now_ >= timeline_.next_due()) timeline_.add(reading(), run_.accounts);
  }

  Reading reading() const { return Reading::of(now_, run_.accounts, channels_.served()); }

  void close_row() {
    const std::size_t violating = slo_monitor_.take_violating();
    const Reading start = std::exchange(row_start_, reading());
    if (observers_.window && measuring_) observers_.window(start, row_start_, violating, io_model_->take_p99());
    if (!scenario_.duration) check_progress();
  }

  void end_warm_up() {
    life_cycle_.settle();
    Accounts& accounts = run_.accounts = Accounts::blank(run_.inventory);
    for (const Host& host : run_.view.hosts) accounts.hosts[host.id].used = ledger_.in_use(host.id);
    for (const Device& device : run_.view.devices) accounts.devices_used[device.id] = !device.volumes.empty();
    io_model_->start_measuring();
    fabric_.forget_traffic();
    volume_io_.end_warm_up();
    slo_monitor_.take_violating();
    facility_.restart();
    start_measuring();
  }

  void start_measuring() {
    measuring_ = now_ >= scenario_.warm_up;
    window_end_ = now_ + scenario_.window_length();
    row_start_ = reading();
    // Samples are a power of two of windows apart, so that most fall where the meters are read anyway.
    const Duration length = scenario_.duration.value_or(std::max(life_cycle_.last_due(), now_ + 60_s)) - now_;
    Duration spacing = scenario_.window_length();
    constexpr auto samples = static_cast<std::int64_t>(RunTimeline::most_samples);
    // A sample visits every drive, which in a large fleet empties the processor's caches, so those come seldom.
    const Duration finest = 10_ms * static_cast<std::int64_t>(run_.inventory.drives.size() / 8);
    while (spacing > std::max(finest, length / (samples / 2)) && spacing.value % 2 == 0) spacing = spacing / 2;
    while (spacing < length / samples) spacing = spacing * 2;
    timeline_.start(row_start_, run_.accounts, spacing);
  }

  void check_progress() {
    if (++rows_ > limits::steps)
      throw RunError(fmt::format("the run is over the limit of {} steps: lengthen 'step'", limits::steps));
    const double progress = channels_.progress() + compute_.work_done();
    if (std::exchange(progress_, progress) != progress ||
        now_ <= std::max(life_cycle_.last_due(), life_cycle_.horizon()) || failures_.repairs_ahead()) {
      last_progress_ = {now_, rows_};
    } else if (now_ - last_progress_.first > 3600_s && rows_ - last_progress_.second > 1000) {
      throw RunError(
          fmt::format("the run has stalled: no request or job has advanced since {}", rounded(last_progress_.first)));
    }
  }

  Outcome finish() {
    // What has happened in this last instant may not have been billed.
    last_reading_ = never;
    read_meters();
    life_cycle_.settle();
    slo_monitor_.wake_all();
    slo_monitor_.close_window();
    if (now_ > row_start_.time) close_row();
    timeline_.add(reading(), run_.accounts);
    const Duration measured = now_ - scenario_.warm_up;
    Outcome outcome{.warm_up = scenario_.warm_up,
                    .duration = measured,
                    .guests = life_cycle_.final_states(),
                    .links = fabric_.traffic()};
    for (DriveIndex drive = 0; drive < run_.inventory.drives.size(); ++drive)
      outcome.saturated.push_back(io_model_->overload(drive).saturated(measured));
    outcome.volumes = volume_io_.finish();
    outcome.latencies = io_model_->latencies();
    outcome.sampled_requests = io_model_->sampled_requests();
    outcome.violations = slo_monitor_.finish();
    outcome.events_left_out = run_.journal.left_out();
    outcome.accounts = std::move(run_.accounts);
    outcome.timeline = std::move(timeline_);
    return outcome;
  }

  RunState run_;
  Policy& policy_;
  const Observers& observers_;
  const scenario::Scenario& scenario_ = run_.scenario;
  Schedule& schedule_ = run_.schedule;
  const Duration& now_ = schedule_.now;

  Fabric fabric_{scenario_.network, run_.inventory};
  std::unique_ptr<io::IoModel> io_model_ = io::make_io_model(run_.inventory.fidelity, &fabric_);
  CapacityLedger ledger_{run_.view};
  Compute compute_{run_, *io_model_};
  DrivePower drive_power_{run_, *io_model_};
  HostPower host_power_{run_, ledger_, compute_, drive_power_};
  DriveMeter drive_meter_{run_, *io_model_, drive_power_};
  FacilityMeter facility_{run_};
  Channels channels_{run_, *io_model_, compute_, drive_meter_};
  VolumeMap map_{run_};
  SloMonitor slo_monitor_{run_};
  VolumeIo volume_io_{run_, channels_, map_, slo_monitor_, policy_.recent_requests()};
  Migrations migrations_{run_, ledger_, host_power_, compute_, channels_, volume_io_, map_};
  Repairs repairs_{run_, *io_model_, drive_power_, channels_, volume_io_, map_};
  GuestLifeCycle life_cycle_{run_, policy_, ledger_, host_power_, compute_, volume_io_, slo_monitor_, migrations_};
  Failures failures_{run_, host_power_, drive_power_, drive_meter_, map_, repairs_, migrations_, life_cycle_};
  Monitor monitor_{run_, compute_, drive_meter_, volume_io_, migrations_, policy_.reads_percentiles};

  bool measuring_ = false;
  Duration next_turn_ = never;
  Duration window_end_;
  Duration last_reading_;
  Reading row_start_;
  RunTimeline timeline_{run_.inventory};
  std::size_t rows_ = 0;
  double progress_ = 0;
  std::pair<Duration, std::size_t> last_progress_;
};

}  // namespace

Outcome simulate(const scenario::Scenario& scenario, const scenario::Inventory& inventory, Policy& policy,
                 const Observers& observers) {
  return Simulation(scenario, inventory, policy, observers).run();
}

}  // namespace iowatt::engine
