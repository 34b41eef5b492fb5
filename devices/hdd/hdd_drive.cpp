#include "devices/drive_insight.h"
#include "devices/hdd/read_cache.h"
#include "devices/hdd/write_cache.h"
#include "devices/in_flight.h"

namespace iowatt::hdd {
namespace {

/// Whenever the arm is free it takes a *turn*: it serves a waiting request, or destages a cached write. Cached writes
/// get the arm in phases, which start when they have waited `destage_after` and keep reads out for `destage_slice`.
class HddDrive final : public Drive, public DriveInsight {
public:
  HddDrive(std::shared_ptr<const HddDesign> design, Random random)
      : owner_(std::move(design)),
        d_(*owner_),
        arm_(d_, random.uniform()),
        reads_(d_),
        writes_(d_),
        power_(d_.idle),
        began_(d_.identity.queue_depth) {}

  std::uint32_t queue_depth() const override { return d_.identity.queue_depth; }

  Duration next_event() const override {
    const bool needs_arm = !waiting_.empty() || !stalled_.empty() || !flushes_.empty();
    return std::min(requests_.next_completion(), needs_arm ? next_turn_ : never);
  }

  void submit(const Request& request, Duration now) override {
    run_until(now);
    ready_at_ = power_.wake(quiet_since(), now);
    requests_.admit(now);
    if (request.op == Op::flush) {
      flushes_.push_back(request.tag);
    } else if (request.op == Op::trim || request.size == 0) {
      acknowledge(request.tag, 0, ready_at_);
    } else {
      accept(access_for(request, now), now);
    }
    next_turn_ = std::max({now, ready_at_, arm_.free_at()});
    run_until(now);
  }

  std::span<const std::uint32_t> advance(Duration now) override {
    run_until(now);
    return requests_.release(now);
  }

  DriveCounters counters() const override {
    DriveCounters counters{
        .active_energy = arm_.energy_until(now_) + d_.transfer_power(false) * reads_.useful_read_ahead(),
        .busy = requests_.busy_until(now_),
        .host_bytes_written = host_bytes_written_,
        .media_bytes_written = media_bytes_written_};
    power_.report(quiet_since(), now_, counters);
    return counters;
  }

  void restart(Duration now) override {
    run_until(now);
    power_.restart(quiet_since(), now);
  }

  DriveStay stay_of(std::uint32_t tag, Duration /*submitted*/, Duration now) override {
    return {now - std::min(now, began_[tag % began_.size()]), power_.waking_from(), power_.waking_to()};
  }

private:
  Duration quiet_since() const {
    return requests_.empty() && writes_.empty() ? std::max(requests_.empty_since(), arm_.free_at()) : never;
  }

  Access access_for(const Request& request, Duration now) const {
    const std::uint64_t mask = d_.sector_size.value - 1;
    const std::uint64_t end = request.offset + request.size;
    const bool write = request.op == Op::write;
    return {.begin = request.offset & ~mask,
            .end = (end + mask) & ~mask,
            .spot = d_.locate(request.offset & ~mask),
            .arrived = now,
            .size = request.size,
            .tag = request.tag,
            .write = write,
            .ragged = write && ((request.offset | end) & mask) != 0};
  }

  void accept(const Access& access, Duration now) {
    const bool turns_round = std::exchange(last_was_read_, !access.write) && access.write;
    if (turns_round) link_free_ = std::max(link_free_, now) + d_.turnaround;
    if (access.write) {
      if (d_.writes_clear_reads) reads_.clear();
      host_bytes_written_ += access.size;
      media_bytes_written_ += static_cast<double>(access.end - access.begin);
    }
    if (access.write && d_.write_cache.value > 0) {
      stalled_.push_back(access);
      admit_writes(ready_at_);
    } else if (!access.write && (reads_.hit(access, now) || writes_.holds(access))) {
      acknowledge(access.tag, access.size, ready_at_);
    } else {
      waiting_.push_back(access);
    }
  }

  /// Completes a request whose bytes cross the interface from `now` on.
  void acknowledge(std::uint32_t tag, std::uint32_t size, Duration now) {
    began_[tag % began_.size()] = std::max(link_free_, now);
    link_free_ = std::max(link_free_, now) + link_time(size);
    requests_.complete_at(link_free_ + d_.command_overhead, tag);
  }
  Duration link_time(double bytes) const { return nanoseconds(bytes * 1e9 / d_.link.value); }

  void admit_writes(Duration now) {
    auto write = stalled_.begin();
    for (; write != stalled_.end(); ++write) {
      if (writes_.empty() && !destaging_) destage_at_ = now + d_.destage_after;
      if (!writes_.take(*write)) break;
      acknowledge(write->tag, write->size, now);
    }
    stalled_.erase(stalled_.begin(), write);
  }

  void run_until(Duration now) {
    now_ = now;
    while (next_turn_ <= now) next_turn_ = take_turn(next_turn_);
  }

  /// Returns when the next turn is due.
  Duration take_turn(Duration now) {
    writes_.written();
    admit_writes(now);
    if (writes_.empty()) {
      for (const std::uint32_t tag : flushes_) acknowledge(tag, 0, now);
      flushes_.clear();
    }
    update_phase(now);
    if (destaging_) return writes_.empty() ? phase_start_ + d_.destage_hold : destage(now);
    if (!waiting_.empty()) return serve(now);
    return writes_.empty() ? never : destage_at_;
  }

  void update_phase(Duration now) {
    if (destaging_) {
      const bool holding = now < phase_start_ + d_.destage_hold && phase_bytes_ < d_.destage_gather.value;
      const bool yields = !waiting_.empty() && now >= phase_start_ + d_.destage_slice;
      if (writes_.empty() ? holding : !yields) return;
      destaging_ = false;
      destage_at_ = now + d_.destage_after;
      if (!waiting_.empty()) return;
    }
    const bool pressed = !stalled_.empty() || !flushes_.empty() || (writes_.half_full() && !last_was_read_);
    if (writes_.empty() || (now < destage_at_ && !(pressed && waiting_.empty()))) return;
    destaging_ = true;
    phase_start_ = now;
    phase_bytes_ = 0;
  }

  Duration destage(Duration now) {
    const Access entry = writes_.remove(arm_.choose(writes_.dirty(), now));
    phase_bytes_ += entry.end - entry.begin;
    return write_to_platters(entry, now);
  }

  Duration write_to_platters(const Access& access, Duration now) {
    reads_.stop(now);
    const auto [seek, rotation] = arm_.approach(access, now);
    const double merge = access.ragged ? d_.turn_ns() : 0;
    const double approach = seek + rotation + merge;
    arm_.occupy(now, now + nanoseconds(approach), now + nanoseconds(approach + passing_ns(access) + 1), true,
                access.end);
    return arm_.free_at();
  }

  static double passing_ns(const Access& access) {
    return static_cast<double>(access.end - access.begin) * access.spot.byte_ns;
  }

  Duration serve(Duration now) {
    const std::size_t index = arm_.choose(waiting_, now);
    const Access access = waiting_[index];
    waiting_.erase(waiting_.begin() + static_cast<std::ptrdiff_t>(index));
    if (!access.write && reads_.hit(access, now)) {
      acknowledge(access.tag, access.size, now);
      return now;
    }
    began_[access.tag % began_.size()] = now;
    // The interface keeps up with the platters, so only its last sector adds to the time.
    const Duration done = access.write ? write_to_platters(access, now) : read_from_platters(access, now);
    const Duration tail = link_time(static_cast<double>(std::min<std::uint64_t>(access.size, d_.sector_size.value)));
    link_free_ = std::max(link_free_, now) + link_time(access.size);
    requests_.complete_at(std::max(done + tail, link_free_) + d_.command_overhead, access.tag);
    return arm_.free_at();
  }

  /// Returns when the last sector has been read. The arm may stay for longer.
  Duration read_from_platters(const Access& access, Duration now) {
    if (reads_.on_the_way(access, now)) {
      const Duration done = std::max(now, reads_.read_through(access));
      // The head has been reading since it was last counted as working.
      const Duration since = std::max(arm_.free_at(), std::min(now, done - nanoseconds(passing_ns(access))));
      arm_.occupy(since, since, done, false, access.end);
      return done;
    }
    reads_.stop(now);
    const std::uint64_t extra = reads_.continues_a_run(access) ? d_.least_read_ahead() : 0;
    const auto [seek, rotation] = arm_.approach(access, now);
    const Duration arrival = now + nanoseconds(seek + rotation);
    // The sectors that pass while it waits for the first are read too.
    const auto passed = static_cast<std::uint64_t>(rotation / access.spot.byte_ns);
    reads_.start_run(access.begin - std::min(passed, access.begin), access, arrival, access.end + extra);
    const Duration done = arrival + nanoseconds(passing_ns(access) + 1);
    arm_.occupy(now, arrival, done + nanoseconds(static_cast<double>(extra) * access.spot.byte_ns), false,
                access.end + extra);
    return done;
  }

  std::shared_ptr<const HddDesign> owner_;
  const HddDesign& d_;
  Arm arm_;
  ReadCache reads_;
  WriteCache writes_;
  PowerStates power_;
  std::vector<Duration> began_;  ///< By tag: when the drive turned to that request.
  InFlight requests_;
  std::vector<Access> waiting_;  ///< For the arm: reads, and writes when there is no cache.
  std::vector<Access> stalled_;  ///< Writes, for room in the cache.
  std::vector<std::uint32_t> flushes_;
  Duration now_;
  Duration next_turn_ = never;
  Duration ready_at_;
  Duration link_free_;
  bool last_was_read_ = false;
  bool destaging_ = false;
  Duration destage_at_;
  Duration phase_start_;
  std::uint64_t phase_bytes_ = 0;
  double host_bytes_written_ = 0;
  double media_bytes_written_ = 0;
};

}  // namespace

std::unique_ptr<Drive> make_drive(std::shared_ptr<const HddDesign> design, Random random) {
  return std::make_unique<HddDrive>(std::move(design), random);
}

}  // namespace iowatt::hdd
