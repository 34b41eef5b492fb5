#include <array>
#include <utility>

#include "core/ratio.h"
#include "devices/drive_insight.h"
#include "devices/in_flight.h"
#include "devices/ssd/ssd_power.h"
#include "devices/ssd/write_path.h"

namespace iowatt::ssd {
namespace {

/// Spots sequential readers among interleaved requests.
class ReadStreams {
public:
  /// How many reads in a row this one continues.
  std::uint32_t follow(std::uint64_t offset, std::uint64_t end) {
    for (std::size_t i = 0; i < ends_.size(); ++i) {
      if (ends_[i] != offset) continue;
      ends_[i] = end;
      return ++lengths_[i];
    }
    // A stream under way loses half its length rather than its place, so that random readers do not push it out.
    next_ = (next_ + 1) % ends_.size();
    if ((lengths_[next_] /= 2) == 0) ends_[next_] = end;
    return 0;
  }
  void forget() { lengths_ = {}; }

private:
  std::array<std::uint64_t, 4> ends_{};
  std::array<std::uint32_t, 4> lengths_{};
  std::size_t next_ = 0;
};

/// A request passes the controller, then the flash and the interface, in that order for a read and the reverse for a
/// write. All but a read's turn on the interface is booked when the request arrives.
class SsdDrive final : public Drive, public DriveInsight {
public:
  SsdDrive(std::shared_ptr<const SsdDesign> design, Random random)
      : d_(*design),
        power_(d_.idle),
        activity_(d_.activity_hold),
        budget_(d_.work_budget.value_or(Watts())),
        read_budget_(d_.read_budget.value_or(Watts())),
        flash_(d_, random.fork("flash")),
        writes_(d_, flash_, work_, random.fork("map")),
        random_(random.fork("controller")),
        owner_(std::move(design)) {}

  std::uint32_t queue_depth() const override { return d_.identity.queue_depth; }
  Duration next_event() const override { return next_event_; }

  void submit(const Request& request, Duration now) override {
    Duration start = now;
    if (requests_.empty()) {
      work_idly_until(now);
      const Duration quiet = quiet_since();
      activity_.wake(quiet, now);
      start = power_.wake(quiet, now);
      busy_since_ = now;
    } else {
      send_ready_reads(now);
    }
    requests_.admit(now);
    work_.commands += 1;
    if (d_.work_budget) start = std::max(start, budget_.next_start());
    if (d_.read_budget && request.op == Op::read) start = std::max(start, read_budget_.next_start());
    controller_free_ = std::max(controller_free_, start) + command_time(request.op);
    if (request.op == Op::read && request.size > 0) {
      read(request);
    } else {
      requests_.complete_at(perform(request, start) + coalescing(), request.tag);
    }
    if (d_.work_budget || d_.read_budget) pay_for_new_work(request.op, start);
    find_next_event();
  }

  std::span<const std::uint32_t> advance(Duration now) override {
    now_ = now;
    if (requests_.empty()) work_idly_until(now);
    send_ready_reads(now);
    const std::span<const std::uint32_t> completed = requests_.release(now);
    find_next_event();
    return completed;
  }

  DriveCounters counters() const override {
    const double uneven_wear = (writes_.map().most_erases() - 1.0) / d_.endurance;
    const Duration quiet = requests_.empty() ? quiet_since() : never;
    DriveCounters counters{.active_energy = energy_drawn() + d_.activity_power * activity_.active_until(quiet, now_),
                           .busy = requests_.busy_until(std::max(now_, requests_.empty_since())),
                           .host_bytes_written = host_bytes_written_,
                           .media_bytes_written = work_.pages_programmed * map_page_bytes,
                           .life_used = std::max(d_.life_used_by(work_.pages_programmed), uneven_wear),
                           .state = name_of(writes_.map().state())};
    power_.report(quiet, now_, counters);
    return counters;
  }

  void restart(Duration now) override {
    if (!requests_.empty()) return;
    work_idly_until(now);
    power_.restart(quiet_since(), now);
  }

  DriveStay stay_of(std::uint32_t /*tag*/, Duration submitted, Duration now) override {
    DriveStay stay{.waking_from = power_.waking_from(), .waking_to = power_.waking_to()};
    if (submitted == busy_since_ && flash_.writes_end() <= submitted)
      stay.service = now - std::clamp(stay.waking_to, submitted, now);
    const Duration in_burst =
        std::min(now, writes_.burst_end()) - std::max(submitted, writes_.burst_end() - d_.cleaning_burst);
    stay.garbage_collection_share =
        std::max(recent_cleaning_share(), in_burst > Duration() ? in_burst / (now - submitted) : 0);
    return stay;
  }

private:
  /// What the dies have had to do, up to some command.
  struct DieTime {
    double commands = 0;
    double cleaning_ns = 0;
    double host_ns = 0;
  };

  /// Of the dies' time, over at least the last few thousand commands.
  double recent_cleaning_share() {
    const double moved = writes_.pages_moved();
    if (moved == 0) return 0;
    const double erasing = in_nanoseconds(d_.erase_time) / d_.erase_pages;
    const double programming = in_nanoseconds(d_.program_time) / d_.program_pages;
    const double reads = std::min(work_.commands, work_.pages_read - moved);
    const DieTime now{work_.commands, moved * d_.move_ns + work_.pages_programmed * erasing,
                      (work_.pages_programmed - moved) * programming + reads * in_nanoseconds(d_.partial_read_time)};
    if (now.commands >= newer_mark_.commands + 4096) older_mark_ = std::exchange(newer_mark_, now);
    const double cleaning = now.cleaning_ns - older_mark_.cleaning_ns;
    return ratio(cleaning, cleaning + now.host_ns - older_mark_.host_ns);
  }

  /// A read whose data is in the controller at `time`.
  struct ReadyRead {
    Duration time;
    Duration transfer;
    std::uint32_t tag;
  };

  Duration command_time(Op op) {
    const bool reads = op == Op::read;
    const bool turns_round = std::exchange(last_was_read_, reads) != reads;
    const Duration mean = (reads ? d_.read_command : d_.write_command) + (turns_round ? d_.turnaround : Duration());
    return jittered(mean, d_.command_jitter, random_);
  }

  /// Charges the budgets of the power state with all work since the last call.
  void pay_for_new_work(Op op, Duration now) {
    const Joules energy = std::max(d_.energy_of(work_) - paid_, Joules());
    paid_ += energy;
    if (d_.work_budget) budget_.spend(energy, now);
    if (d_.read_budget && op == Op::read) read_budget_.spend(energy, now);
  }

  /// Work is booked when it arrives. Under a cap, its energy is drawn no faster than the cap allows.
  Joules energy_drawn() const { return d_.work_budget ? paid_ - budget_.undrawn(now_) : d_.energy_of(work_); }

  Duration coalescing() const {
    return d_.coalesce_time > Duration() ? d_.coalescing(requests_.count() - 1) : Duration();
  }

  void read(const Request& request) {
    const Duration start = controller_free_;
    const std::uint64_t end = request.offset + request.size;
    std::uint64_t page = request.offset / map_page_bytes;
    std::uint64_t end_page = (end + map_page_bytes - 1) / map_page_bytes;
    Duration head_start;
    if (d_.read_ahead_after > 0 && streams_.follow(request.offset, end) >= d_.read_ahead_after) {
      // Read-ahead fetches whole flash pages, each once, and one access earlier than they are asked for.
      const auto whole_pages = [&](std::uint64_t at) { return (at + d_.page_size.value - 1) / d_.page_size.value; };
      page = whole_pages(request.offset) << d_.flash_page_shift;
      end_page = whole_pages(end) << d_.flash_page_shift;
      head_start = d_.read_time + d_.page_transfer * (1 << d_.flash_page_shift);
    } else if (writes_.map().state() != WearState::fresh) {
      controller_free_ += d_.scattered_read * static_cast<std::int64_t>(end_page - page - 1);
    }
    const Duration transfer = nanoseconds(request.size * d_.read_link_ns);
    Duration ready = start;
    if (page < end_page) {
      const auto [first, last] = flash_.read(page, end_page, start, !writes_.full(start));
      // The interface sends the first flash pages while the last are still being read.
      const auto tail = static_cast<double>(std::min<std::uint64_t>(request.size, d_.page_size.value));
      ready = std::max(controller_free_,
                       std::max(first, last - transfer + nanoseconds(tail * d_.read_link_ns)) - head_start);
    }
    work_.pages_read += static_cast<double>(end_page - page);
    work_.link_bytes += request.size;
    ready_reads_.push({ready + d_.read_overhead + coalescing(), transfer, request.tag});
  }

  /// Anything but a read of data. Returns when it completes.
  Duration perform(const Request& request, Duration start) {
    Duration done = controller_free_;
    if (request.op == Op::read) return done + d_.read_overhead;
    if (request.op == Op::write && request.size > 0) done = write(request, start);
    if (request.op == Op::trim) writes_.trim(request);
    if (request.op == Op::flush && !d_.power_loss_protection) done = writes_.flush(done);
    return done + d_.write_overhead;
  }

  Duration write(const Request& request, Duration start) {
    if (d_.writes_stop_read_ahead) streams_.forget();
    const Duration transfer = nanoseconds(request.size * d_.write_link_ns);
    Duration& link_free = d_.interface == SsdInterface::sata ? link_free_ : inbound_free_;
    link_free = std::max(link_free, start) + transfer;
    const Duration last_byte = std::max(link_free, controller_free_ + transfer);
    host_bytes_written_ += request.size;
    work_.link_bytes += request.size;
    const auto [admitted, merges] = writes_.write(request, start, last_byte - transfer, last_byte);
    // The controller reads the old page of a merge as it would for the host, but after it has answered.
    controller_free_ += d_.read_command * merges;
    return admitted;
  }

  /// Reads take the interface in the order in which their data is ready.
  void send_ready_reads(Duration now) {
    for (; !ready_reads_.empty() && ready_reads_.front().time <= now; ready_reads_.pop()) {
      link_free_ = end_of(ready_reads_.front());
      requests_.complete_at(link_free_, ready_reads_.front().tag);
    }
  }
  Duration end_of(const ReadyRead& read) const { return std::max(link_free_, read.time) + read.transfer; }

  void find_next_event() {
    next_event_ = std::min(requests_.next_completion(), ready_reads_.empty() ? never : end_of(ready_reads_.front()));
  }

  /// When an empty drive's last work ends. It stays awake while idle work remains.
  Duration quiet_since() const {
    return writes_.has_idle_work() ? never : std::max(requests_.empty_since(), flash_.writes_end());
  }

  void work_idly_until(Duration now) {
    if (!writes_.has_idle_work()) return;
    idle_turn_ = std::max(idle_turn_, requests_.empty_since() + d_.background_after);
    while (idle_turn_ < now && writes_.has_idle_work()) {
      const Duration start = std::exchange(idle_turn_, writes_.work_idly(idle_turn_));
      if (!d_.work_budget && !d_.read_budget) continue;
      pay_for_new_work(Op::write, start);
      idle_turn_ = std::max(idle_turn_, budget_.next_start());
    }
  }

  const SsdDesign& d_;
  Duration next_event_ = never;
  Duration now_;
  Duration controller_free_;
  Duration link_free_;  ///< Towards the host; on SATA, both ways.
  Duration inbound_free_;
  Duration idle_turn_;
  Duration busy_since_;
  bool last_was_read_ = true;
  InFlight requests_;
  TimeOrdered<ReadyRead> ready_reads_;
  SsdWork work_;
  double host_bytes_written_ = 0;
  ReadStreams streams_;
  PowerStates power_;
  ActivityClock activity_;
  PowerBudget budget_;
  PowerBudget read_budget_;
  Joules paid_;
  DieTime older_mark_;
  DieTime newer_mark_;
  FlashArray flash_;
  WritePath writes_;
  Random random_;
  std::shared_ptr<const SsdDesign> owner_;
};

}  // namespace

std::unique_ptr<Drive> make_drive(std::shared_ptr<const SsdDesign> design, Random random) {
  return std::make_unique<SsdDrive>(std::move(design), random);
}

}  // namespace iowatt::ssd
