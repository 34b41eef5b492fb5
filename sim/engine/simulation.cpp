#include "sim/engine/simulation.h"

#include <algorithm>
#include <memory>
#include <utility>

#include <fmt/core.h>

#include "core/error.h"
#include "sim/engine/control/failures.h"
#include "sim/engine/control/policy_driver.h"
#include "sim/engine/control/stall_guard.h"
#include "sim/engine/metering/facility_meter.h"
#include "sim/engine/simgrid/fabric.h"
#include "sim/engine/storage/drive_power.h"

namespace iowatt::engine {
namespace {

/// The parts of a run, and the loop that takes them from one instant to the next at which anything happens.
class Simulation {
public:
  Simulation(const scenario::Scenario& scenario, const scenario::Inventory& inventory, Policy& policy,
             const Observers& observers)
      : scenario_(scenario), inventory_(inventory), policy_(policy), observers_(observers) {
    state_.answer_queries([this](VolumeId id) { return recent_requests(id); }, [this] { return so_far(); });
    start_measuring();
  }

  Outcome run() && {
    while (act()) state_.advance_to(io_model_->advance(next_instant()));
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
      if (migrations_.take_room_freed() || now_ >= driver_.next_rebalance()) life_cycle_.note_room_freed();
      if (life_cycle_.any_to_admit()) driver_.admit();
    } while (schedule_.changes.next() <= now_);
    if (now_ >= driver_.next_rebalance()) driver_.rebalance();
    schedule_.completions.run_until(now_);
    repairs_.flush();
    cpu_.flush();
    return !over();
  }

  bool over() const {
    return scenario_.duration ? now_ >= *scenario_.duration
                              : now_ >= life_cycle_.horizon() && life_cycle_.over(repair_may_place_);
  }

  Duration next_instant() const {
    if (life_cycle_.any_to_admit() || migrations_.room_freed()) return now_;
    Duration next = std::min({schedule_.completions.next(), schedule_.changes.next(), life_cycle_.next_arrival(),
                              driver_.next_rebalance(), next_reading(), scenario_.duration.value_or(never)});
    if (slo_monitor_.any_open()) next = std::min(next, window_end_);
    if (!scenario_.duration && now_ < life_cycle_.horizon()) next = std::min(next, life_cycle_.horizon());
    return std::max(next, now_);
  }

  std::vector<Request> recent_requests(VolumeId id) const {
    const io::IoStream* stream = id < view_.volumes.size() ? volume_io_.stream(id) : nullptr;
    return stream != nullptr ? stream->recent() : std::vector<Request>();
  }

  RunSoFar so_far() {
    if (!measuring_) return {};
    meters_.read();
    return {accounts_.energy.all.total(), accounts_.slo.violated};
  }

  void report_progress() const {
    if (!observers_.progress) return;
    const Duration end = scenario_.duration.value_or(std::max({now_, life_cycle_.horizon(), life_cycle_.last_due()}));
    observers_.progress(now_ / end);
  }

  Duration next_reading() const {
    Duration next = std::min(row_start_.time + scenario_.row_length(), facility_.next_change());
    if (!measuring_) next = std::min(next, scenario_.warm_up);
    // Where rows are closer than the samples of the report, those are taken with a row.
    if (measuring_ && timeline_.spacing() < scenario_.row_length()) next = std::min(next, timeline_.next_due());
    // Streams record their use of the CPU until it is billed, and memory must not grow with the length of a window.
    if (channels_.any())
      next =
          std::min(next, meters_.last_reading() + (inventory_.fidelity == scenario::Fidelity::request ? 60_s : 900_s));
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
    meters_.read();
    if (warm_up_ends) return end_warm_up();
    if (now_ >= row_start_.time + scenario_.row_length()) close_row();
    if (now_ >= timeline_.next_due()) timeline_.add(reading(), accounts_);
  }

  Reading reading() const { return Reading::of(now_, accounts_, channels_.served()); }

  void close_row() {
    const std::size_t violating = slo_monitor_.take_violating();
    const Reading start = std::exchange(row_start_, reading());
    if (observers_.window && measuring_) observers_.window(start, row_start_, violating, io_model_->take_p99());
    if (!scenario_.duration) check_progress(start.time);
  }

  void end_warm_up() {
    accounts_ = Accounts::blank(inventory_);
    host_power_.restart_accounts();
    io_model_->start_measuring();
    fabric_.forget_traffic();
    slo_monitor_.take_violating();
    meters_.restart();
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
    const Duration finest = 10_ms * static_cast<std::int64_t>(inventory_.drives.size() / 8);
    while (spacing > std::max(finest, length / (samples / 2)) && spacing.value % 2 == 0) spacing = spacing / 2;
    while (spacing < length / samples) spacing = spacing * 2;
    timeline_.start(row_start_, accounts_, spacing);
  }

  void check_progress(Duration row_start) {
    const bool awaits_repair = failures_.faults().repair_due_since(stall_guard_.last_progress()) ||
                               life_cycle_.awaits_place(repair_may_place_);
    stall_guard_.check({.from = row_start,
                        .to = now_,
                        .progress = channels_.progress() + cpu_.work_done(),
                        .more_is_due = now_ <= std::max(life_cycle_.last_due(), life_cycle_.horizon()),
                        .awaits_repair = awaits_repair});
  }

  Outcome finish() {
    meters_.read_again();
    slo_monitor_.wake_all();
    slo_monitor_.close_window();
    if (now_ > row_start_.time) close_row();
    timeline_.add(reading(), accounts_);
    const Duration measured = now_ - scenario_.warm_up;
    Outcome outcome{.warm_up = scenario_.warm_up,
                    .duration = measured,
                    .guests = life_cycle_.final_states(),
                    .links = fabric_.traffic()};
    for (DriveIndex drive = 0; drive < inventory_.drives.size(); ++drive)
      outcome.saturated.push_back(io_model_->overload(drive).saturated(measured));
    outcome.volumes = volume_io_.finish();
    outcome.latencies = io_model_->latencies();
    outcome.sampled_requests = io_model_->sampled_requests();
    outcome.violations = slo_monitor_.finish();
    outcome.events_left_out = journal_.left_out();
    outcome.accounts = std::move(accounts_);
    outcome.timeline = std::move(timeline_);
    return outcome;
  }

  const scenario::Scenario& scenario_;
  const scenario::Inventory& inventory_;
  Policy& policy_;
  const Observers& observers_;

  ClusterState state_{inventory_};
  const ClusterView& view_ = state_.view();
  const Duration& now_ = view_.now;
  Schedule schedule_;
  Accounts accounts_ = Accounts::blank(inventory_);
  Journal journal_{view_, observers_.event};
  Fabric fabric_{scenario_.network, inventory_};
  std::unique_ptr<io::IoModel> io_model_ = io::make_io_model(inventory_.fidelity, &fabric_);
  Meters meters_{now_, *io_model_, [this] { report_progress(); }};

  CpuScheduler cpu_{inventory_, state_, schedule_.completions, *io_model_, meters_, accounts_.cpu, accounts_.energy};
  DrivePower drive_power_{scenario_, inventory_, state_, *io_model_};
  DriveMeter drive_meter_{scenario_, inventory_, state_, *io_model_, meters_, accounts_.energy, accounts_.drives};
  HostPower host_power_{scenario_, state_, schedule_.completions, journal_, accounts_.usage};
  FacilityMeter facility_{scenario_,         inventory_, now_, meters_, accounts_.traffic, accounts_.energy.all,
                          accounts_.facility};
  Channels channels_{view_, *io_model_, cpu_, drive_meter_, meters_, accounts_.traffic};
  VolumeMap map_{inventory_, view_};
  SloMonitor slo_monitor_{scenario_, inventory_, state_, accounts_.slo};
  VolumeIo volume_io_{inventory_, state_, schedule_.changes, meters_,
                      channels_,  map_,   slo_monitor_,      policy_.recent_requests()};
  Migrations migrations_{{scenario_, view_, schedule_.completions, fabric_, cpu_, channels_, volume_io_, map_,
                          accounts_.migrations, accounts_.traffic},
                         state_,
                         host_power_,
                         journal_,
                         meters_};
  Repairs repairs_{scenario_, inventory_, state_, *io_model_, channels_, volume_io_, map_, meters_, accounts_.failures};
  GuestLifeCycle life_cycle_{scenario_, inventory_, state_,       schedule_.changes, policy_,  host_power_,
                             cpu_,      volume_io_, slo_monitor_, migrations_,       journal_, accounts_.placement};
  Failures failures_{scenario_, inventory_,  state_,      schedule_.changes, host_power_,       map_,
                     repairs_,  migrations_, life_cycle_, journal_,          accounts_.failures};
  Telemetry telemetry_{scenario_, inventory_,   state_,     meters_,
                       cpu_,      drive_meter_, volume_io_, policy_.reads_percentiles};
  PolicyDriver driver_{scenario_,   view_,       policy_,  telemetry_,         life_cycle_,
                       migrations_, host_power_, journal_, accounts_.placement};

  bool measuring_ = false;
  Duration window_end_;
  Reading row_start_;
  RunTimeline timeline_{inventory_};
  StallGuard stall_guard_;
  GuestLifeCycle::MayGetPlace repair_may_place_ = [this](const Guest& guest, Duration since) {
    return failures_.faults().repair_may_place(guest, since);
  };
};

}  // namespace

Outcome simulate(const scenario::Scenario& scenario, const scenario::Inventory& inventory, Policy& policy,
                 const Observers& observers) {
  return Simulation(scenario, inventory, policy, observers).run();
}

}  // namespace iowatt::engine
