#include <vector>

#include "devices/fluid_sharing.h"
#include "devices/hdd/hdd.h"

namespace iowatt {
namespace {

/// The mean request of a stream. Times are in seconds.
struct HddCost {
  double read_moves = 0;  ///< How often it needs the arm positioned.
  double write_moves = 0;
  double read_transfer = 0;
  double write_transfer = 0;
  double overhead = 0;
  double arm = 0;  ///< Its whole time on the arm, at the present lengths of the queues.
  double latency = 0;
};

/// The arm is one server, whose positioning gets quicker the more accesses it has to choose from.
class FluidHdd final : public FluidDrive {
public:
  explicit FluidHdd(std::shared_ptr<const HddDesign> design)
      : owner_(std::move(design)), d_(*owner_), power_(d_.idle) {}

  void serve(std::span<const IoRates> demands, Duration interval, std::span<FluidService> served) override {
    thread_local std::vector<HddCost> costs;
    costs.resize(demands.size());
    Load load;
    double delay = 0;
    if (!demands.empty()) {
      survey(demands);
      for (std::size_t i = 0; i < demands.size(); ++i) costs[i] = cost_of(demands[i]);
      delay = share(demands, costs, served, load);
    }
    const double seconds = to_seconds(interval);
    const double working = std::min(load.arm, 1.0);
    const double waking = power_.pass(interval, load.iops, working, counters_);
    double in_drive = 0;
    for (std::size_t i = 0; i < demands.size(); ++i) {
      const IoRates& demand = demands[i];
      const double latency = latency_of(demand, costs[i], delay, load);
      served[i].mean_latency = from_seconds(latency + waking);
      in_drive += served[i].iops * latency;
      const double writes = served[i].iops * seconds * (1 - demand.read_share);
      counters_.host_bytes_written += writes * demand.write_size;
      counters_.media_bytes_written += writes * std::max(demand.write_size, sector());
    }
    counters_.active_energy += (d_.active_power - d_.idle.idle_power) * interval * working;
    counters_.busy +=
        from_seconds(seconds * std::min(1.0, std::max(1 - std::exp(-in_drive), std::min(working, in_drive))));
  }

  DriveCounters counters() const override { return counters_; }

private:
  struct Load {
    double iops = 0;
    double arm = 0;      ///< Its utilization.
    double reading = 0;  ///< The part of it that requests wait for.
    double write_moves = 0;
    double write_bytes = 0;
    bool limited = false;
    bool saturated = false;
  };

  double sector() const { return static_cast<double>(d_.sector_size.value); }
  bool caches() const { return d_.write_cache.value > 0; }

  /// The volumes are taken to lie side by side from the outer edge.
  void survey(std::span<const IoRates> demands) {
    const auto capacity = static_cast<double>(d_.identity.capacity.value);
    double bytes = 0;
    streams_ = 0;
    for (const IoRates& demand : demands) {
      bytes += demand.footprint.value > 0 ? static_cast<double>(demand.footprint.value) : capacity;
      if (demand.iops > 0) streams_ += 1;
    }
    bytes = std::min(bytes, capacity);
    if (bytes == span_bytes_) return;
    span_bytes_ = bytes;
    span_ = d_.locate(static_cast<std::uint64_t>(bytes) - 1).radius;
    byte_time_ = 0;
    for (int i = 0; i < 8; ++i)
      byte_time_ += d_.locate(static_cast<std::uint64_t>(bytes * (i + 0.5) / 8)).byte_ns * 1e-9 / 8;
    const double turn = d_.turn_ns() * 1e-9;
    const double run = std::min(turn / byte_time_ / 2, 2 * static_cast<double>(d_.read_ahead.value));
    cached_share_ = 1 - std::exp(-run * d_.read_segments / bytes);
    track_seek_ = to_seconds(d_.track_seek);
    seek_ = d_.mean_seek_ns(span_) * 1e-9 - track_seek_;
  }

  HddCost cost_of(const IoRates& demand) const {
    const double reads = demand.read_share;
    const double writes = 1 - reads;
    const double sequential = demand.sequential_share;
    const double random = 1 - sequential;
    const auto per_run = [](double size, std::uint64_t run) { return size / (size + static_cast<double>(run)); };
    // A sequential reader that has the arm to itself never loses its place.
    const bool alone = streams_ <= 1 && writes == 0 && d_.read_ahead.value > 0;
    const double reread = alone ? 0 : per_run(demand.read_size, d_.least_read_ahead());
    const double missed = random * (1 - cached_share_);
    const double ragged = demand.write_size < sector() ? random * d_.turn_ns() * 1e-9 : 0;
    return {.read_moves = reads * (missed + sequential * reread),
            .write_moves = writes * (caches() ? random : 1),
            .read_transfer = reads * (missed + sequential) * demand.read_size * byte_time_,
            .write_transfer = writes * (demand.write_size * byte_time_ + ragged),
            .overhead = to_seconds(d_.command_overhead) + writes * demand.write_size / d_.link.value +
                        reads * writes * to_seconds(d_.turnaround)};
  }

  /// Seek and rotation to the best of `choices` accesses.
  double positioning(double choices) const {
    const double half_turn = d_.turn_ns() * 0.5e-9;
    if (choices <= 1 || d_.scheduler == HddScheduler::fifo) return track_seek_ + seek_ + half_turn;
    if (d_.scheduler == HddScheduler::elevator) return track_seek_ + seek_ * std::sqrt(3 / (choices + 2)) + half_turn;
    // With short seeks it is the least of uniform waits. With long ones, the accesses within reach in a time t grow as
    // t cubed, since a seek's length grows as its time squared.
    const double by_rotation = 2 * half_turn / (choices + 1);
    const double by_seek = 0.893 * std::cbrt(10.5 * half_turn * seek_ * seek_ / choices);
    return track_seek_ +
           std::min(seek_ + half_turn, std::pow(std::pow(by_rotation, 1.7) + std::pow(by_seek, 1.7), 1 / 1.7));
  }

  double latency_of(const IoRates& demand, const HddCost& cost, double delay, const Load& load) const {
    return cost.latency + delay * (caches() && !load.saturated ? demand.read_share : 1);
  }

  /// Sets the rates at one queueing delay, with the queues as long as `load` has them.
  Load load_at(double delay, std::span<const IoRates> demands, std::span<const HddCost> costs,
               std::span<FluidService> served, bool saturated) const {
    Load load{.saturated = saturated};
    for (std::size_t i = 0; i < demands.size(); ++i) {
      const double iops = rate_at_latency(demands[i], latency_of(demands[i], costs[i], delay, load), saturated,
                                          d_.identity.queue_depth);
      served[i].iops = iops;
      load.limited |= iops < demands[i].iops;
      load.iops += iops;
      load.arm += iops * costs[i].arm;
      load.reading += iops * (costs[i].latency - costs[i].overhead);
      load.write_moves += iops * costs[i].write_moves;
      load.write_bytes += iops * (1 - demands[i].read_share) * demands[i].write_size;
    }
    return load;
  }

  void price(std::span<HddCost> costs, double read_choices, double write_choices, double phases_per_byte,
             std::span<const IoRates> demands) const {
    const double to_read = positioning(read_choices);
    const double to_write = positioning(caches() ? write_choices : read_choices) + to_seconds(d_.write_settle);
    for (std::size_t i = 0; i < costs.size(); ++i) {
      HddCost& cost = costs[i];
      const IoRates& demand = demands[i];
      // A sequential writer moves the arm once in each phase.
      const double in_order = caches() ? (1 - demand.read_share) * demand.sequential_share : 0;
      const double restarts = in_order * std::min(1.0, demand.write_size * phases_per_byte * streams_);
      const double reading = cost.read_moves * to_read + cost.read_transfer;
      const double writing = (cost.write_moves + restarts) * to_write + cost.write_transfer;
      cost.arm = reading + writing;
      cost.latency = cost.overhead + (caches() ? reading : cost.arm);
    }
  }

  /// Sets the rate of each stream, and returns the queueing delay.
  double share(std::span<const IoRates> demands, std::span<HddCost> costs, std::span<FluidService> served,
               Load& load) const {
    const double others = share_of_others(demands);
    const double gathering = to_seconds(d_.destage_after);
    double read_choices = 1;
    double write_choices = 1;
    double phases_per_byte = 0;
    double delay = 0;
    for (int round = 0; round < 6; ++round) {
      price(costs, read_choices, write_choices, phases_per_byte, demands);
      load = load_at(0, demands, costs, served, false);
      const bool saturated = load.arm > 1;
      const auto wait = [&](const Load& at) { return at.iops > 0 ? wait_under(at, others) : 0; };
      delay = wait(load);
      if (saturated || load_at(delay, demands, costs, served, false).limited) {
        delay = least_delay(1e-4, [&](double trial) {
          load = load_at(trial, demands, costs, served, saturated);
          return load.arm <= 1 && (saturated || wait(load) <= trial);
        });
        load = load_at(delay, demands, costs, served, saturated);
      }

      const double destaging = std::min(load.arm - load.reading, 0.999);
      const double batch = load.write_moves * gathering / (1 - destaging);
      const double next_reads = std::clamp(queued_reads(demands, served, delay), 1.0, 1.0 * d_.identity.queue_depth);
      const double next_writes =
          load.arm > 0.99 ? d_.write_segments : std::min<double>(1 + batch * 0.37, d_.write_segments);
      const bool streaming = load.arm > 0.99 && streams_ <= 1 && load.reading == 0;
      const double phases =
          load.write_bytes > 0 && !streaming ? (1 - destaging) / (gathering + 1e-9) / load.write_bytes : 0;
      const bool settled = std::abs(next_reads / read_choices - 1) < 0.03 &&
                           std::abs(next_writes / write_choices - 1) < 0.03 && (round > 0 || phases == 0);
      if (settled) break;
      read_choices = round == 0 ? next_reads : std::sqrt(next_reads * read_choices);
      write_choices = round == 0 ? next_writes : std::sqrt(next_writes * write_choices);
      phases_per_byte = phases;
    }
    return delay;
  }

  double queued_reads(std::span<const IoRates> demands, std::span<const FluidService> served, double delay) const {
    double queued = 0;
    for (std::size_t i = 0; i < demands.size(); ++i)
      queued += served[i].iops * (caches() ? demands[i].read_share : 1) * delay;
    return queued;
  }

  /// A read waits for other reads, and for the rest of a phase of destaging.
  double wait_under(const Load& load, double others) const {
    const double reading = std::min(load.reading, 0.999);
    double phase = 0;
    double cycle = 1;
    if (caches() && load.write_bytes > 0) {
      const double gathering = to_seconds(d_.destage_after) + 1 / load.iops;
      const double destaging = std::min(load.arm - load.reading, 0.99);
      const bool holds = load.write_bytes * gathering < static_cast<double>(d_.destage_gather.value);
      phase = std::max(std::min(gathering * destaging / (1 - destaging), to_seconds(d_.destage_slice)),
                       holds ? to_seconds(d_.destage_hold) : 0);
      cycle = gathering + phase;
    }
    const double behind_reads = reading / load.iops * 1.2 * queueing_factor(reading * others);
    return behind_reads + phase * phase / (2 * cycle);
  }

  std::shared_ptr<const HddDesign> owner_;
  const HddDesign& d_;
  FluidPowerStates power_;
  DriveCounters counters_;
  double streams_ = 0;
  double span_bytes_ = 0;
  double span_ = 0;  ///< The share of the stroke that the volumes cover.
  double byte_time_ = 0;
  double cached_share_ = 0;
  double track_seek_ = 0;
  double seek_ = 0;  ///< The mean, beyond the seek to the next track.
};

}  // namespace

std::unique_ptr<FluidDrive> make_fluid_drive(std::shared_ptr<const HddDesign> design) {
  return std::make_unique<FluidHdd>(std::move(design));
}

}  // namespace iowatt
