#include <vector>

#include "devices/fluid_sharing.h"
#include "devices/hdd/hdd.h"

namespace iowatt::hdd {
namespace {

/// The mean request of a stream. Times are in seconds.
struct HddCost {
  double moves = 0;    ///< How often the arm is positioned for it.
  double arm = 0;      ///< Its whole time on the arm.
  double awaited = 0;  ///< The part of that before it completes.
  double overhead = 0;
  double energy = 0;  ///< In joules, above the idle power.
};

/// What the costs of requests depend on, and the load that they cause decides in turn.
struct HddPace {
  double read_choices = 1;  ///< Accesses that the scheduler chooses among.
  double write_choices = 1;
  double phases = 0;         ///< Of destaging, a second.
  double phase = 0;          ///< The length of one.
  double transferring = 0;   ///< The share of the time in which writes pass the head.
  double reading_on = 1e30;  ///< Bytes that pass the head before the arm is called away.
  double disturbed = 0;      ///< The chance that the arm has left the track between two phases.
};

struct HddLoad {
  double iops = 0;
  double arm = 0;  ///< Its utilization.
  double power = 0;
  double awaited = 0;
  double moves = 0;
  double reads = 0;
  double random_writes = 0;
  double write_bytes = 0;
  bool limited = false;
  bool saturated = false;

  double destaging() const { return std::min(arm - awaited, 0.999); }
};

/// The arm is one server, whose positioning gets quicker the more accesses it has to choose from.
class FluidHdd final : public FluidDrive {
public:
  explicit FluidHdd(std::shared_ptr<const HddDesign> design)
      : owner_(std::move(design)), d_(*owner_), power_(d_.idle), half_turn_(d_.turn_ns() * 0.5e-9) {}

  void serve(std::span<const IoRates> demands, Duration interval, std::span<FluidService> served) override {
    // Shared by the drives of a thread, which keeps a fleet's drives small.
    thread_local std::vector<HddCost> costs;
    costs.resize(demands.size());
    HddLoad load;
    survey(demands);
    // Seeks and rotational delays differ, so even evenly spaced requests sometimes wait.
    variation_ = std::max(0.15, joint_gap_variation(demands));
    const double delay = streams_ > 0 ? share(demands, costs, served, load) : 0;
    const double seconds = to_seconds(interval);
    const double working = std::min(load.arm, 1.0);
    const Watts power(load.power / std::max(load.arm, 1.0));
    IdleGaps gaps;
    for (std::size_t i = 0; streams_ > 0 && i < demands.size(); ++i) gaps.add(demands[i], served[i].iops);
    const double waking = power_.pass(interval, {gaps, working, power}, counters_);
    double in_drive = 0;
    for (std::size_t i = 0; i < demands.size(); ++i) {
      const IoRates& demand = demands[i];
      if (streams_ == 0) served[i] = {};
      if (served[i].iops <= 0) continue;
      const double latency = latency_of(demand, costs[i], delay, load.saturated);
      served[i].mean_latency = from_seconds(latency + waking);
      in_drive += served[i].iops * latency;
      const double writes = served[i].iops * seconds * (1 - demand.read_share);
      counters_.host_bytes_written += writes * demand.write_size;
      counters_.media_bytes_written += writes * std::max(demand.write_size, sector());
    }
    counters_.active_energy += power * interval;
    counters_.busy += from_seconds(seconds * std::max(1 - std::exp(-in_drive), std::min(working, in_drive)));
  }

  DriveCounters counters() const override { return counters_; }
  void restart() override { power_.restart(counters_); }

private:
  double sector() const { return static_cast<double>(d_.sector_size.value); }
  bool caches() const { return d_.write_cache.value > 0; }

  /// The volumes are taken to lie side by side from the outer edge.
  void survey(std::span<const IoRates> demands) {
    const auto capacity = static_cast<double>(d_.identity.capacity.value);
    double bytes = 0;
    streams_ = 0;
    writers_ = 0;
    for (const IoRates& demand : demands) {
      bytes += demand.footprint.value > 0 ? static_cast<double>(demand.footprint.value) : capacity;
      if (demand.iops > 0) streams_ += 1;
      if (demand.iops > 0 && demand.read_share < 1) writers_ += 1;
    }
    bytes = std::min(bytes, capacity);
    if (streams_ == 0 || bytes == span_bytes_) return;
    span_bytes_ = bytes;
    byte_time_ = 0;
    for (int i = 0; i < 4; ++i)
      byte_time_ += d_.locate(static_cast<std::uint64_t>(bytes * (i + 0.5) / 4)).byte_ns * 1e-9 / 4;
    const double run = std::min(half_turn_ / byte_time_, 2 * static_cast<double>(d_.read_ahead.value));
    cached_share_ = 1 - std::exp(-run * d_.read_segments / bytes);
    seek_ = d_.mean_seek_ns(d_.locate(static_cast<std::uint64_t>(bytes) - 1).radius) * 1e-9 - to_seconds(d_.track_seek);
  }

  /// Seek and rotation to the best of `choices` accesses.
  double positioning(double choices) const {
    const double least = to_seconds(d_.track_seek);
    if (choices <= 1 || d_.scheduler == HddScheduler::fifo) return least + seek_ + half_turn_;
    if (d_.scheduler == HddScheduler::elevator) return least + seek_ * std::sqrt(3 / (choices + 2)) + half_turn_;
    // With short seeks it is the least of uniform waits. With long ones the accesses within reach in a time t grow as
    // t cubed, since a seek's length grows as its time squared.
    const double by_rotation = 2 * half_turn_ / (choices + 1);
    const double by_seek = std::cbrt(7.5 * half_turn_ * seek_ * seek_ / choices);
    return least + std::min(seek_ + half_turn_, std::max(by_rotation, by_seek) + 0.45 * std::min(by_rotation, by_seek));
  }

  /// How often a sequential read finds that the drive has not read ahead that far.
  double reread_share(const IoRates& demand, const HddPace& pace) const {
    const auto most = static_cast<double>(d_.read_ahead.value);
    const double ahead = std::min(most, static_cast<double>(d_.least_read_ahead()) + pace.reading_on);
    const double share = std::min(1.0, demand.read_size / (ahead + demand.read_size / 2 + 1));
    // A reader that has the arm to itself loses its place only by a long pause.
    if (streams_ <= 1 && writers_ == 0 && most > 0) return share * std::exp(-demand.iops * most * byte_time_);
    return d_.writes_clear_reads ? std::lerp(share, 1.0, 1 - demand.read_share) : share;
  }

  HddCost cost_of(const IoRates& demand, const HddPace& pace, double to_read, double to_write) const {
    const double reads = demand.read_share;
    const double writes = 1 - reads;
    const double sequential = demand.sequential_share;
    const double missed = (1 - sequential) * (d_.writes_clear_reads && writers_ > 0 ? 1 : 1 - cached_share_);
    // A busy drive reads ahead only from the second request of a run on, and most of that is wasted if the run is
    // short.
    const double run_known = d_.writes_clear_reads ? reads : 1;
    const double second_reads =
        sequential * (1 - sequential) * run_known * std::exp(-pace.reading_on / (demand.read_size + 1));
    const double read_moves =
        reads > 0 ? reads * (missed + second_reads + (sequential - second_reads) * reread_share(demand, pace)) : 0;
    const double wasted = std::max(
        0.0, static_cast<double>(d_.least_read_ahead()) - demand.read_size * sequential / (1 - sequential + 1e-12));
    const double reading =
        read_moves * to_read + reads * ((missed + sequential) * demand.read_size + second_reads * wasted) * byte_time_;

    // A sequential writer takes up its run again in each phase, after half a turn at least.
    const double writes_a_second = std::min(demand.iops, 1 / (demand.mean_size() * byte_time_ + 1e-9)) * writes;
    const double returning = std::lerp(half_turn_, to_write, pace.disturbed);
    // Within a long phase the arm goes round the writers, and comes back for what each has written since.
    const double round = writers_ * returning / (1 - pace.transferring);
    const double visits =
        writers_ <= 1 ? 1 : 1 + std::max(0.0, pace.phase - round) / (round + 1 / (writes_a_second + 1e-12));
    const double restarts =
        sequential * (caches() ? std::min(1.0, visits * pace.phases / (writes_a_second + 1e-12)) : 1);
    // A write that ends within a sector must read it first, which takes a turn, unless the cache joins enough writes
    // to it to fill the sector. In a run of such writes each segment of the cache overlaps the one before, so the arm
    // is positioned for each.
    const double unaligned = demand.write_size < sector() ? 1 : sector() >= 4096 ? demand.unaligned_share : 0;
    const double segments = std::min(1.0, demand.write_size / static_cast<double>(d_.segment_bytes()));
    const double to_fill = std::max(1.0, (sector() / demand.write_size + 1) / 2);
    const double left_open = (1 - sequential) * (1 - std::pow(sequential, to_fill));
    const double ragged =
        unaligned * (caches() ? left_open * 2 * half_turn_ + sequential * segments * to_write : 2 * half_turn_);
    // A long cached write starts with whichever of its sectors comes first. Among many choices there is less wait to
    // save.
    const double of_a_track = caches() ? std::min(1.0, demand.write_size * byte_time_ / (2 * half_turn_)) : 0;
    const double saved = half_turn_ * of_a_track * of_a_track / std::sqrt(std::max(1.0, pace.write_choices));
    // So does the run that a writer has gathered. This is the mean of min(1, tracks)^2 for exponential lengths.
    const double tracks = std::min(100.0, of_a_track * sequential / (restarts + 1e-12)) + 1e-9;
    const double saved_on_run = 2 * tracks * (tracks - (tracks + 1) * std::exp(-1 / tracks));
    const double writing =
        writes * ((1 - sequential) * std::max(0.0, to_write - saved) + ragged +
                  restarts * (returning - half_turn_ * saved_on_run) + demand.write_size * byte_time_);
    const double passing = writes * demand.write_size * byte_time_;
    const double energy = d_.positioning_power(false).value * read_moves * to_read +
                          d_.transfer_power(false).value * (reading - read_moves * to_read) +
                          d_.positioning_power(true).value * (writing - passing) +
                          d_.transfer_power(true).value * passing;
    return {.moves = read_moves + writes * (1 - sequential + restarts),
            .arm = reading + writing,
            .awaited = caches() ? reading : reading + writing,
            .overhead = to_seconds(d_.command_overhead) + writes * demand.write_size / d_.link.value +
                        reads * writes * to_seconds(d_.turnaround),
            .energy = energy};
  }

  double latency_of(const IoRates& demand, const HddCost& cost, double delay, bool saturated) const {
    return cost.overhead + cost.awaited + delay * (caches() && !saturated ? demand.read_share : 1);
  }

  /// Sets the rates at one queueing delay.
  HddLoad load_at(double delay, std::span<const IoRates> demands, std::span<const HddCost> costs,
                  std::span<FluidService> served, bool saturated) const {
    HddLoad load{.saturated = saturated};
    for (std::size_t i = 0; i < demands.size(); ++i) {
      const IoRates& demand = demands[i];
      const double iops =
          rate_at_latency(demand, latency_of(demand, costs[i], delay, saturated), saturated, d_.identity.queue_depth);
      served[i] = {.iops = iops};
      load.limited |= iops < demand.iops;
      load.iops += iops;
      load.arm += iops * costs[i].arm;
      load.power += iops * costs[i].energy;
      load.awaited += iops * costs[i].awaited;
      load.moves += iops * costs[i].moves;
      load.reads += iops * demand.read_share;
      load.random_writes += iops * (1 - demand.read_share) * (1 - demand.sequential_share);
      load.write_bytes += iops * (1 - demand.read_share) * demand.write_size;
    }
    return load;
  }

  /// The time from one phase of destaging to the next, in which reads have the arm.
  double gathering(const HddLoad& load) const {
    return to_seconds(d_.destage_after) + 1 / std::max(load.iops - load.reads, 1e-12);
  }

  /// How long a phase keeps the arm, working or not.
  double phase_length(const HddLoad& load) const {
    const double work = gathering(load) * load.destaging() / (1 - load.destaging());
    const double filling = static_cast<double>(d_.destage_gather.value) / load.write_bytes - gathering(load);
    return std::max(work, std::min(filling, to_seconds(d_.destage_hold)));
  }

  /// The part of a phase for which reads are kept out.
  double exclusion(const HddLoad& load) const {
    if (!caches() || load.write_bytes <= 0) return 0;
    return std::min(phase_length(load), std::max(to_seconds(d_.destage_slice), to_seconds(d_.destage_hold)));
  }
  /// The share of the time that is taken, by work or by an arm that waits for more writes.
  double occupancy(const HddLoad& load) const {
    const double phase = exclusion(load);
    return std::max(load.arm, load.awaited + phase / (phase + gathering(load)));
  }

  /// A read waits for other reads, and for the rest of a phase.
  double wait_under(const HddLoad& load, double others) const {
    if (load.iops <= 0) return 0;
    const double behind_others = load.awaited / (caches() ? load.reads + 1e-12 : load.iops) *
                                 queueing_factor(load.awaited * others) * variation_;
    const double phase = exclusion(load);
    const double cycle = phase + gathering(load);
    // One reader at a time waits out every phase; independent ones, half of one that they meet.
    return behind_others + phase * (others > 0 ? phase / cycle / 2 : 1 / std::max(1.0, load.reads * cycle));
  }

  HddPace pace_under(const HddLoad& load, double delay) const {
    const double queued = (caches() ? load.reads : load.iops) * delay;
    HddPace pace{.read_choices = std::min<double>(std::max(queued, 1 + 0.6 * queued), d_.identity.queue_depth),
                 .reading_on = std::max(1 - load.arm, 0.0) / (load.moves + 1e-12) / byte_time_,
                 .disturbed = 1};
    pace.write_choices = pace.read_choices;
    if (!caches() || load.write_bytes <= 0) return pace;
    const double cycle = gathering(load) + phase_length(load);
    // A phase starts with the writes that have gathered, and the choice narrows as they are written.
    // Writes also pile up because a read ends their phase, until half the cache is full.
    const double stay = to_seconds(d_.destage_slice) + 1 / (load.reads + 1e-12);
    const double allowed = stay / (stay + to_seconds(d_.destage_after));
    const double backlog =
        std::max(load.destaging() / (1 - load.destaging()),
                 std::min(load.destaging() / std::max(allowed - load.destaging(), 1e-3), 0.5 * d_.write_segments));
    const double batch = 1 + 0.3 * load.random_writes * to_seconds(d_.destage_after) + 0.7 * backlog;
    pace.write_choices = std::min<double>(batch, d_.write_segments);
    pace.phases = 1 / cycle;
    pace.phase = std::min(phase_length(load), to_seconds(d_.destage_hold));
    pace.transferring = std::min(load.write_bytes * byte_time_, 0.999);
    if (writers_ <= 1) pace.disturbed = 1 - std::exp(-load.reads * cycle);
    return pace;
  }

  /// Sets the rate of each stream, and returns the queueing delay.
  double share(std::span<const IoRates> demands, std::span<HddCost> costs, std::span<FluidService> served,
               HddLoad& load) const {
    const double others = share_of_others(demands);
    HddPace pace;
    for (int round = 0;; ++round) {
      const double to_read = positioning(pace.read_choices);
      const double to_write = positioning(pace.write_choices) + to_seconds(d_.write_settle);
      for (std::size_t i = 0; i < costs.size(); ++i) costs[i] = cost_of(demands[i], pace, to_read, to_write);
      const double arm_before = load.arm;
      const double iops_before = load.iops;
      load = load_at(0, demands, costs, served, false);
      const bool saturated = occupancy(load) > 1;
      double delay = wait_under(load, others);
      if (saturated || load.limited || load_at(delay, demands, costs, served, false).limited) {
        delay = least_delay(1e-4, [&](double trial) {
          load = load_at(trial, demands, costs, served, saturated);
          // At saturation writes wait too, so the delay is the mean over all requests.
          const double waiting = !saturated ? 1 : others > 0 ? 0 : load.reads / load.iops;
          return occupancy(load) <= 1 && waiting * wait_under(load, others) <= trial;
        });
        load = load_at(delay, demands, costs, served, saturated);
      }
      const bool settled =
          std::abs(load.arm - arm_before) < 0.005 && std::abs(load.iops - iops_before) <= 0.01 * load.iops;
      if (settled || round == 12) return delay;
      const HddPace next = pace_under(load, delay);
      // Choices and load push each other apart, so the steps are damped, and ever more so.
      const double weight = 2.0 / (round + 3);
      const auto towards = [&](double from, double to) { return from * std::pow(to / from, weight); };
      pace = {towards(pace.read_choices, next.read_choices),
              towards(pace.write_choices, next.write_choices),
              next.phases,
              next.phase,
              next.transferring,
              next.reading_on,
              next.disturbed};
    }
  }

  std::shared_ptr<const HddDesign> owner_;
  const HddDesign& d_;
  FluidPowerStates power_;
  DriveCounters counters_;
  double half_turn_;
  double variation_ = 1;  ///< Of the arrivals, by which the wait of a Poisson stream is scaled (Kingman's formula).
  double streams_ = 0;
  double writers_ = 0;
  double span_bytes_ = 0;
  double byte_time_ = 0;
  double cached_share_ = 0;
  double seek_ = 0;  ///< The mean over the volumes, beyond the seek to the next track.
};

}  // namespace

std::unique_ptr<FluidDrive> make_fluid_drive(std::shared_ptr<const HddDesign> design) {
  return std::make_unique<FluidHdd>(std::move(design));
}

}  // namespace iowatt::hdd
