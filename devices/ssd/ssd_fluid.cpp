#include <utility>
#include <vector>

#include "core/ratio.h"
#include "devices/fluid_sharing.h"
#include "devices/ssd/fluid_transfers.h"
#include "devices/ssd/ssd.h"

namespace iowatt::ssd {
namespace {

/// Fills `kinds`, and `kind_of` with the place of each demand among them. Only the latest few kinds are searched, so
/// that streams which all differ cost little.
void group_streams(std::span<const IoRates> demands, std::vector<SsdStreams>& kinds,
                   std::vector<std::size_t>& kind_of) {
  kinds.clear();
  kind_of.clear();
  for (const IoRates& demand : demands) {
    std::size_t kind = kinds.size() - std::min<std::size_t>(kinds.size(), 8);
    while (kind < kinds.size() && kinds[kind].demand != demand) ++kind;
    kind < kinds.size() ? void(++kinds[kind].count) : kinds.push_back({demand});
    kind_of.push_back(kind);
  }
}

/// Mapping pages that a request touches. One of an odd size is taken to start at a multiple of its size.
double pages_touched(double size) {
  const double pages = size / map_page_bytes;
  return size > 0 ? std::max(pages, 1.0) : 0;
}

/// What a stream is likely to get, before that is worked out. A request of a closed loop takes some 100 microseconds.
double likely_iops(const IoRates& demand) {
  return std::min(demand.iops, demand.depth > 0 ? demand.depth / (1e-4 + to_seconds(demand.think)) : 1e6);
}

class FluidSsd final : public FluidDrive {
public:
  explicit FluidSsd(std::shared_ptr<const SsdDesign> design)
      : owner_(std::move(design)), d_(*owner_), power_(d_.idle), valid_pages_(d_.layout.starting_pages()) {
    counters_.state = name_of(d_.state);
    if (d_.state == WearState::fresh) {
      erased_pages_ = d_.layout.physical_pages();
    } else {
      update_amplification();
    }
  }

  /// Writing changes the drive, so a long interval is served in pieces, each of which ends at the next change.
  void serve(std::span<const IoRates> demands, Duration interval, std::span<FluidService> served) override {
    // Shared by the drives of a thread, which keeps a fleet's drives small.
    thread_local std::vector<SsdStreams> kinds;
    thread_local std::vector<std::size_t> kind_of;
    group_streams(demands, kinds, kind_of);
    const double others = share_of_others(demands);
    const Duration shortest = interval / 1024 + 1_ns;
    Duration done = serve_piece(kinds, others, shortest, interval);
    for (std::size_t i = 0; i < demands.size(); ++i) served[i] = kinds[kind_of[i]].served;
    while (done < interval) {
      const Duration piece = serve_piece(kinds, others, shortest, interval - done);
      done += piece;
      for (std::size_t i = 0; i < demands.size(); ++i) {
        const FluidService& later = kinds[kind_of[i]].served;
        served[i].iops = std::lerp(served[i].iops, later.iops, piece / done);
        const double weight = served[i].iops > 0 ? later.iops / served[i].iops * (piece / done) : 0;
        served[i].mean_latency += nanoseconds(in_nanoseconds(later.mean_latency - served[i].mean_latency) * weight);
      }
    }
  }

  void restart() override { power_.restart(counters_); }

  DriveCounters counters() const override {
    DriveCounters counters = counters_;
    counters.active_energy += d_.energy_of(work_);
    counters.media_bytes_written = work_.pages_programmed * map_page_bytes;
    counters.life_used = d_.life_used_by(work_.pages_programmed);
    return counters;
  }

private:
  /// Returns how much of `longest` it has served. `others` is their `share_of_others`.
  Duration serve_piece(std::span<SsdStreams> kinds, double others, Duration shortest, Duration longest) {
    double writes = 0;
    for (const SsdStreams& kind : kinds) writes += kind.count * likely_iops(kind.demand) * (1 - kind.demand.read_share);
    for (SsdStreams& kind : kinds) kind.cost = cost_of(kind.demand, writes);
    const double delay = share(kinds, others);

    IdleGaps gaps;
    double in_drive = 0;
    double page_rate = 0;
    double write_rate = 0;
    Watts power;
    for (const SsdStreams& kind : kinds) {
      gaps.add(kind.demand, kind.served.iops, kind.count);
      in_drive += kind.iops() * latency_of(kind, delay);
      page_rate += kind.iops() * kind.cost.pages_written;
      write_rate += kind.iops() * (1 - kind.demand.read_share);
      power += Watts(kind.iops() * d_.energy_of(kind.cost.work).value);
    }
    const Duration steady_for = page_rate > 0 ? from_seconds(pages_until_change(kinds) / page_rate) + 1_ns : never;
    const Duration interval = std::min(std::max(steady_for, shortest), longest);
    const double busy = others < 1 ? std::min(in_drive, 1.0) : 1 - std::exp(-in_drive);
    const double waking = power_.pass(interval, {gaps, busy, power}, counters_);
    for (SsdStreams& kind : kinds) kind.served.mean_latency = from_seconds(latency_of(kind, delay) + waking);
    if (interval == Duration()) return interval;

    const double seconds = to_seconds(interval);
    account(kinds, seconds);
    const double idle = seconds * (1 - busy);
    const double quiet = idle * quiet_share(gaps, std::min(write_rate, page_rate / d_.program_pages));
    const double resting = std::max(quiet - fold(idle * gaps.time_past(d_.background_after)), 0.0);
    counters_.active_energy += Joules(d_.activity_power.value * (seconds - resting));
    counters_.busy += from_seconds(busy * seconds);
    return interval;
  }

  /// The share of its idle time in which the drive draws no `activity_power`, but for folding. `write_rate` counts
  /// the writes that reach the SLC cache. The drive then stays active until a gap is long enough to move them on.
  double quiet_share(const IdleGaps& gaps, double write_rate) const {
    const double when_empty = gaps.time_past(d_.activity_hold);
    if (slc_pages_ <= 0 || d_.activity_power.value <= 0) return when_empty;
    const double writes = ratio(write_rate, gaps.iops());
    const double holding =
        writes > 0 ? writes / std::lerp(gaps.share_longer_than(d_.background_after), 1.0, writes) : 0;
    const double lasting = gaps.time_past(d_.background_after) > 0 ? holding : 1;
    return std::lerp(when_empty, gaps.time_past(d_.background_after + d_.activity_hold), lasting);
  }

  /// The pages that may be written before a write costs something else.
  double pages_until_change(std::span<const SsdStreams> kinds) const {
    double pages = erased_pages_ > 0 ? erased_pages_ : INFINITY;
    if (caching()) pages = std::min(pages, static_cast<double>(d_.slc_cache.value) / map_page_bytes - slc_pages_);
    double footprint = 0;
    for (const SsdStreams& kind : kinds) {
      const IoRates& demand = kind.demand;
      if (demand.iops <= 0 || demand.read_share >= 1) continue;
      footprint += kind.count * footprint_of(demand);
      const double first_pass = footprint_of(demand) - written_pages_;
      if (demand.sequential_share > 0 && first_pass >= 0) pages = std::min(pages, first_pass + 1);
    }
    footprint = std::min(footprint, static_cast<double>(d_.layout.logical_pages));
    const bool filling = erased_pages_ <= 0 && footprint > 1.0005 * valid_at_update_;
    return filling ? std::min(pages, footprint / 64) : pages;
  }

  bool caching() const {
    return amplification_ == 1 && slc_pages_ * map_page_bytes < static_cast<double>(d_.slc_cache.value);
  }

  double program_seconds() const { return to_seconds(caching() ? d_.slc_program_time : d_.program_time); }

  /// `writes` is the rate of all streams' writes, by `likely_iops`.
  SsdCost cost_of(const IoRates& demand, double writes) const {
    SsdCost cost;
    if (demand.read_share > 0) add_reads(demand, writes, cost);
    if (d_.read_budget) {
      cost.demand[read_power_budget] = d_.energy_of(cost.work).value / d_.read_budget->value;
    }
    if (demand.read_share < 1) add_writes(demand, cost);
    if (d_.work_budget) cost.demand[power_budget] = d_.energy_of(cost.work).value / d_.work_budget->value;
    if (d_.interface == SsdInterface::sata) cost.demand[link_out] += std::exchange(cost.demand[link_in], 0);
    cost.demand[command_slots] = cost.latency / d_.identity.queue_depth;
    return cost;
  }

  void add_reads(const IoRates& demand, double writes, SsdCost& cost) const {
    const double share = demand.read_share;
    const double per_flash_page = 1 << d_.flash_page_shift;
    const double page_transfer = to_seconds(d_.page_transfer);
    const double reads = share * likely_iops(demand);
    const double in_a_row =
        demand.sequential_share * (d_.writes_stop_read_ahead ? ratio(reads, reads + writes, share) : 1);
    const double ahead = d_.read_ahead_after > 0 && in_a_row > 0 ? std::pow(in_a_row, d_.read_ahead_after) : 0;
    const double pages = std::lerp(pages_touched(demand.read_size), demand.read_size / map_page_bytes, ahead);
    const double senses = std::lerp(std::max(pages / per_flash_page, 1.0), pages / per_flash_page, ahead);
    const double sense = to_seconds(pages <= 1 && ahead < 0.5 ? d_.partial_read_time : d_.read_time);
    const double die_time = senses * sense + pages * page_transfer;
    const double link_time = demand.read_size * d_.read_link_ns * 1e-9;
    const double access = sense + std::min(pages, per_flash_page) * page_transfer;
    const double flash = std::max(die_time / d_.dies, pages * page_transfer / d_.channels);

    const double gathering = scattered_ ? (1 - ahead) * std::max(pages - 1, 0.0) * to_seconds(d_.scattered_read) : 0;
    // The slowest of the pages that are sensed at once decides.
    const double at_once = std::min<double>(senses, d_.dies);
    const double slowest = sense * d_.flash_spread.value * std::max(at_once - 1, 0.0) / (at_once + 1);

    cost.demand[controller] += share * (to_seconds(d_.read_command) + gathering);
    cost.demand[link_out] += share * link_time;
    cost.demand[all_dies] += share * die_time / d_.dies;
    cost.demand[all_channels] += share * pages * page_transfer / d_.channels;
    cost.latency += share * (to_seconds(d_.read_command + d_.read_overhead) +
                             (1 - ahead) * std::max(access + slowest, gathering) + std::max(link_time, flash));
    cost.read_transfer = link_time;
    cost.dies_read = at_once;
    // It waits for all its dies at once, and the longest of so many waits grows with their logarithm.
    cost.dies_in_turn = share * die_time * (at_once > 1 ? (1 + std::log(at_once)) / at_once : 1);
    cost.work = {.commands = share, .link_bytes = share * demand.read_size, .pages_read = share * pages};
  }

  void add_writes(const IoRates& demand, SsdCost& cost) const {
    const double share = 1 - demand.read_share;
    const double sequential = demand.sequential_share;
    const double page_transfer = to_seconds(d_.page_transfer);
    const double pages = std::lerp(pages_touched(demand.write_size), demand.write_size / map_page_bytes, sequential);
    const double merges = demand.write_size < map_page_bytes ? pages : 0;
    // Data that is written over in order dies a block at a time, so it needs no moving, unless jumps break it up.
    const double jumps_per_block = (1 - sequential) * d_.layout.block_pages / std::max(pages, 1e-3);
    const bool by_age = d_.cleaning == Cleaning::fifo && d_.state != WearState::fresh;
    const double in_order = by_age ? 0 : sequential / (1 + jumps_per_block);
    const double amplification = std::lerp(amplification_, 1.0, written_pages_ > footprint_of(demand) ? in_order : 0);
    const double moved = pages * (amplification - 1);

    const double programs = d_.buffer_slots > 0 ? pages / d_.program_pages : std::ceil(pages / d_.program_pages);
    const double one_program = program_seconds() + d_.program_pages * page_transfer;
    const double die_time = programs * one_program + merges * (to_seconds(d_.partial_read_time) + page_transfer) +
                            moved * d_.move_ns * 1e-9 + (pages + moved) * to_seconds(d_.erase_time) / d_.erase_pages;
    const double link_time = demand.write_size * d_.write_link_ns * 1e-9;

    cost.demand[controller] += share * (to_seconds(d_.write_command) + merges * to_seconds(d_.read_command));
    cost.demand[link_in] += share * link_time;
    cost.demand[journal] = share * to_seconds(d_.journal_time) / d_.journal_every;
    cost.demand[writing_dies] = share * die_time / std::min(d_.dies, d_.buffer_slots > 0 ? d_.buffer_slots : d_.dies);
    cost.demand[all_dies] += cost.demand[writing_dies];
    cost.demand[all_channels] += share * (pages + merges + 2 * moved) * page_transfer / d_.channels;
    cost.latency += cost.demand[journal] + share * (to_seconds(d_.write_command + d_.write_overhead) + link_time +
                                                    (d_.buffer_slots > 0 ? 0 : one_program));
    cost.write_transfer = link_time;
    cost.pages_written = share * pages;
    cost.pages_moved = share * moved;
    cost.work.commands += share;
    cost.work.link_bytes += share * demand.write_size;
    cost.work.pages_read += share * (merges + moved);
    cost.work.pages_programmed = share * (pages + moved);
    cost.work.pages_cached = caching() ? share * pages : 0;
  }

  double footprint_of(const IoRates& demand) const {
    return static_cast<double>((demand.footprint.value > 0 ? demand.footprint : d_.identity.capacity).value) /
           map_page_bytes;
  }

  /// With the wait of a read for the programs in progress on its dies: the longest of several uniform waits.
  double latency_of(const SsdStreams& kind, double delay) const {
    const IoRates& demand = kind.demand;
    const SsdCost& cost = kind.cost;
    const double met = cost.dies_read * writing_share_;
    delay += kind.link_wait + (1 - demand.read_share) * write_stall_;
    if (met <= 0) return cost.latency + delay;
    const double longest = d_.program_suspend ? to_seconds(d_.suspend_time) * std::min(met, 1.0)
                                              : program_seconds() * met / (2 + met - writing_share_);
    return cost.latency + delay + demand.read_share * longest;
  }

  /// The mean wait of a write for the journal, and for bursts of garbage collection that outlast the headroom.
  double write_stall(std::span<const SsdStreams> kinds) const {
    if (d_.journal_time == Duration() && d_.burst_pages == 0) return 0;
    double pages = 0;
    double moved = 0;
    double writes = 0;
    for (const SsdStreams& kind : kinds) {
      pages += kind.iops() * kind.cost.pages_written;
      moved += kind.iops() * kind.cost.pages_moved;
      writes += kind.iops() * (1 - kind.demand.read_share);
    }
    if (pages <= 0) return 0;
    // The seconds that all writes together wait in a stall. A closed loop has only so many to send into it.
    const auto waited_in = [&](double stall, double already_waiting) {
      double waiting = 0;
      for (const SsdStreams& kind : kinds) {
        const double arriving = kind.served.iops * (1 - kind.demand.read_share) * stall / 2;
        waiting +=
            kind.count * (kind.demand.depth > 0 ? std::min(arriving, kind.demand.depth - already_waiting) : arriving);
      }
      return waiting * stall;
    };
    const double for_journal = waited_in(to_seconds(d_.journal_time), 1) / d_.journal_every;
    const double headroom = static_cast<double>(d_.cleaning_headroom.value) / map_page_bytes;
    const double stall = to_seconds(d_.cleaning_burst) - headroom / pages;
    return for_journal + (stall > 0 ? waited_in(stall, 0) * moved / d_.burst_pages / writes : 0);
  }

  /// Moves each `link_wait` that share of the way to what the present rates cause. Returns whether all were near it.
  bool update_link_waits(std::span<SsdStreams> kinds, double step) const {
    const bool half_duplex = d_.interface == SsdInterface::sata;
    Transfers outward(true, half_duplex);
    Transfers inward(false, !half_duplex);
    for (const SsdStreams& kind : kinds) {
      outward.add(kind);
      inward.add(kind);
    }
    bool near = true;
    for (SsdStreams& kind : kinds) {
      const double wait = outward.wait_behind_larger(kind) + inward.wait_behind_larger(kind);
      near &= std::abs(wait - kind.link_wait) <= 0.02 * (wait + kind.cost.latency);
      kind.link_wait = std::lerp(kind.link_wait, wait, step);
    }
    return near;
  }

  /// Sets the rate of each stream, and returns the queueing delay that all see.
  double share(std::span<SsdStreams> kinds, double others) {
    bool saturated = false;
    bool limited = false;
    double highest = 0;
    // The delay that the load at a given delay causes.
    const auto caused_by = [&](double delay) {
      SsdLoad load{};
      double iops = 0;
      double reads = 0;
      double held = 0;
      double dies_in_turn = 0;
      limited = false;
      for (SsdStreams& kind : kinds) {
        const double latency = latency_of(kind, delay);
        kind.served.iops = rate_at_latency(kind.demand, latency, saturated, d_.identity.queue_depth);
        limited |= kind.served.iops < kind.demand.iops;
        const double rate = kind.iops();
        iops += rate;
        reads += rate * kind.demand.read_share;
        held += rate * latency;
        dies_in_turn += rate * kind.cost.dies_in_turn;
        for (std::size_t part = 0; part < ssd_parts; ++part) load[part] += rate * kind.cost.demand[part];
      }
      if (iops > 0) load[controller] += 2 * reads * (1 - reads / iops) * to_seconds(d_.turnaround);
      highest = *std::max_element(load.begin(), load.end());
      next_writing_share_ = std::min(load[writing_dies], 1.0);
      return iops > 0 ? queueing_delay(load, dies_in_turn, others) / iops + to_seconds(d_.coalescing(held * others))
                      : 0;
    };

    writing_share_ = write_stall_ = 0;
    for (SsdStreams& kind : kinds) kind.link_wait = 0;
    double delay = caused_by(0);
    if (!limited && highest <= 1) {
      writing_share_ = next_writing_share_;
      write_stall_ = write_stall(kinds);
      update_link_waits(kinds, 1);
      delay = caused_by(delay);
      if (!limited) return delay;
    }
    saturated = highest > 1;
    const auto settles = [&](double trial) { return caused_by(trial) <= trial && highest <= 1; };
    constexpr int rounds = 8;
    for (int round = 1;; ++round) {
      delay = least_delay(1e-5, settles);
      caused_by(delay);
      if (round == rounds) break;
      const double stall = write_stall(kinds);
      const bool settled = update_link_waits(kinds, 0.7) && std::abs(next_writing_share_ - writing_share_) < 0.005 &&
                           std::abs(stall - write_stall_) <= 0.02 * stall;
      if (settled) break;
      write_stall_ = std::lerp(write_stall_, stall, 0.7);
      writing_share_ = std::lerp(writing_share_, next_writing_share_, round == 1 ? 1 : 0.7);
    }
    return delay;
  }

  /// The requests that wait, on average. The buffer hides the wait for writes, and closed loops pace themselves on the
  /// parts whose service time is constant.
  double queueing_delay(const SsdLoad& load, double dies_in_turn, double others) const {
    const auto waiting = [&](double utilization) { return utilization * queueing_factor(utilization * others); };
    const double paced = others < 1 ? 0 : 1;
    const double jitter = d_.command_jitter.value;
    return (paced + jitter * jitter) * waiting(load[controller]) +
           paced * (waiting(load[link_out]) + waiting(load[link_in])) +
           dies_in_turn * queueing_factor((load[all_dies] - load[writing_dies]) * others);
  }

  void account(std::span<const SsdStreams> kinds, double seconds) {
    double written = 0;
    double footprint = 0;
    for (const SsdStreams& kind : kinds) {
      const double requests = kind.iops() * seconds;
      const double pages = requests * kind.cost.pages_written;
      const SsdWork& each = kind.cost.work;
      work_.commands += requests * each.commands;
      work_.link_bytes += requests * each.link_bytes;
      work_.pages_read += requests * each.pages_read;
      work_.pages_programmed += requests * each.pages_programmed;
      work_.pages_cached += requests * each.pages_cached;
      counters_.host_bytes_written += requests * (1 - kind.demand.read_share) * kind.demand.write_size;
      written += pages;
      if (pages > 0) footprint += kind.count * footprint_of(kind.demand);
    }
    if (written > 0) age(written, std::min(footprint, static_cast<double>(d_.layout.logical_pages)));
  }

  /// Garbage collection starts when the erased flash runs out, and costs more as the writes fill their footprint.
  void age(double pages, double footprint) {
    if (caching()) slc_pages_ = std::min(slc_pages_ + pages, static_cast<double>(d_.slc_cache.value) / map_page_bytes);
    written_pages_ += pages;
    erased_pages_ -= pages;
    const double unfilled = footprint - valid_pages_;
    if (unfilled > 0) valid_pages_ += unfilled * -std::expm1(-pages / footprint);
    if (erased_pages_ > 0) return;
    if (valid_pages_ > 1.0005 * valid_at_update_) update_amplification();
    counters_.state = name_of(unfilled > 0.01 * footprint && d_.state != WearState::steady ? WearState::transition
                                                                                           : WearState::steady);
  }

  void update_amplification() {
    scattered_ = true;
    valid_at_update_ = valid_pages_;
    amplification_ = 1 / (1 - fifo_valid_share(d_.layout.physical_pages() / valid_pages_));
  }

  /// Empties the SLC cache for up to so many seconds, and returns how many it took.
  double fold(double idle_seconds) {
    if (slc_pages_ <= 0) return 0;
    double rate = d_.dies / (d_.move_ns * 1e-9);
    if (d_.work_budget) {
      rate = std::min(rate, d_.work_budget->value / d_.energy_of({.pages_read = 1, .pages_programmed = 1}).value);
    }
    const double pages = std::min(slc_pages_, idle_seconds * rate);
    slc_pages_ -= pages;
    work_.pages_read += pages;
    work_.pages_programmed += pages;
    return pages / rate;
  }

  std::shared_ptr<const SsdDesign> owner_;
  const SsdDesign& d_;
  FluidPowerStates power_;
  DriveCounters counters_;
  SsdWork work_;
  double valid_pages_;
  double valid_at_update_ = 0;
  double erased_pages_ = 0;
  double written_pages_ = 0;
  double slc_pages_ = 0;
  double amplification_ = 1;
  double writing_share_ = 0;  ///< Of a die's time.
  double next_writing_share_ = 0;
  double write_stall_ = 0;  ///< Mean seconds for a write.
  bool scattered_ = false;  ///< It has begun to clean.
};

}  // namespace

std::unique_ptr<FluidDrive> make_fluid_drive(std::shared_ptr<const SsdDesign> design) {
  return std::make_unique<FluidSsd>(std::move(design));
}

}  // namespace iowatt::ssd
