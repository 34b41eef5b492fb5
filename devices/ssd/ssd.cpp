#include "devices/ssd/ssd.h"

#include <fmt/core.h>

#include <bit>

namespace iowatt::ssd {
namespace {

const Params<IdleSpec>& ssd_idle_params() {
  using I = IdleSpec;
  static const auto params =
      Params<I>()
          .add("idle_power", &I::idle_power, "Power when ready")
          .add("doze_after", &I::doze_after, "Idle time before a light low-power state; off unless given")
          .add("doze_power", &I::doze_power, "Power in that state")
          .add("doze_exit", &I::doze_exit, "Time to leave it", between(0_s, 600_s))
          .add("sleep_after", &I::sleep_after, "Idle time before sleep; off unless given")
          .add("sleep_power", &I::sleep_power, "Power asleep")
          .add("sleep_exit", &I::sleep_exit, "Time to wake from sleep", between(0_s, 600_s));
  return params;
}

FlashLayout layout_of(const SsdSpec& spec, std::uint64_t stripe_pages) {
  const std::uint64_t pages = (spec.identity.capacity.value + map_page_bytes - 1) / map_page_bytes;
  // Garbage collection needs enough blocks to choose from, and few enough to search.
  const std::uint64_t block_pages = std::clamp(stripe_pages, pages / 8192, pages / 512);
  return {.logical_pages = pages,
          .block_pages = static_cast<std::uint32_t>(block_pages),
          .over_provisioning = spec.over_provisioning.value,
          .cleaning = spec.cleaning,
          .wear_gap = spec.wear_gap,
          .state = spec.state,
          .fill = spec.fill.value};
}

/// What the cap of the drive's power state leaves above its floor; nothing when there are no `caps`.
std::optional<Watts> budget_under(const std::vector<Watts>& caps, const char* key, const SsdSpec& spec,
                                  const Node& map) {
  if (caps.empty()) return std::nullopt;
  if (spec.power_state >= caps.size()) {
    map.fail(fmt::format("power_state is {}, and {} lists states 0 to {}", spec.power_state, key, caps.size() - 1));
  }
  const Watts floor = spec.idle.idle_power + spec.activity_power;
  if (caps[spec.power_state] < floor + 0.001_W) {
    map.fail(
        fmt::format("{} gives power state {} only {}, and the drive needs more than idle_power plus "
                    "activity_power, {:.4g}W, to do any work",
                    key, spec.power_state, to_text(caps[spec.power_state]), floor.value));
  }
  return caps[spec.power_state] - floor;
}

}  // namespace

const Params<SsdSpec>& SsdDesign::params() {
  using S = SsdSpec;
  constexpr Range rate = between(1e6, 1e13);
  constexpr Range delay = between(0_s, 1_s);
  constexpr Range operation = between(1_ns, 1_s);
  static const auto params =
      Params<S>()
          .include(&S::identity, drive_identity_params())
          .choice("state", &S::state, "How it starts: erased, with cleaning just begun, or after long random writing",
                  {"fresh", "transition", "steady"})
          .add("fill", &S::fill, "Share of the capacity that holds data when it starts steady", between(0.01, 1))
          .choice("interface", &S::interface, "SATA carries one direction at a time, NVMe both", {"sata", "nvme"})
          .add("read_link", &S::read_link, "Payload rate of the interface towards the host", rate)
          .add("write_link", &S::write_link, "Payload rate of the interface from the host", rate)
          .add("read_command", &S::read_command, "Controller time for a read; its inverse caps read IOPS", operation)
          .add("write_command", &S::write_command, "Controller time for a write; its inverse caps write IOPS",
               operation)
          .add("scattered_read", &S::scattered_read,
               "Controller time for each further 4 KiB of a random read, once the drive is no longer fresh", delay)
          .add("turnaround", &S::turnaround, "Controller time to change between reading and writing", delay)
          .add("command_jitter", &S::command_jitter, "Share of the controller time that is exponentially distributed",
               between(0, 1))
          .add("read_overhead", &S::read_overhead, "Latency of a read that occupies nothing: driver, firmware", delay)
          .add("write_overhead", &S::write_overhead, "The same for a write", delay)
          .add("coalesce_time", &S::coalesce_time, "How long completions are held back to share an interrupt", delay)
          .add("coalesce_count", &S::coalesce_count, "Other requests in the drive at which all that time applies",
               at_least(1))
          .add("channels", &S::channels, "Flash channels", between(1, 64))
          .add("dies_per_channel", &S::dies_per_channel, "Dies on each channel", between(1, 64))
          .add("planes", &S::planes, "Planes of a die, which program and erase together", between(1, 16))
          .add("page_size", &S::page_size, "Size of a flash page, a power of two", between(4_KiB, 256_KiB))
          .add("pages_per_block", &S::pages_per_block, "Flash pages in an erase block", between(4, 16'384))
          .add("channel_rate", &S::channel_rate, "Rate of one channel", rate)
          .add("read_time", &S::read_time, "Time to sense a flash page (tR)", operation)
          .add("partial_read", &S::partial_read, "Share of read_time that sensing only 4 KiB takes", between(0.05, 1))
          .add("program_time", &S::program_time, "Time to program a page on every plane of a die (tPROG)", operation)
          .add("erase_time", &S::erase_time, "Time to erase a block on every plane of a die (tBERS)", operation)
          .add("flash_spread", &S::flash_spread,
               "How far each sensing and program may be from its mean time, either way", between(0, 0.9))
          .add("program_suspend", &S::program_suspend, "A read may suspend a program, unless the buffer is full")
          .add("erase_suspend", &S::erase_suspend, "A read may suspend an erase")
          .add("suspend_when_full", &S::suspend_when_full, "A read may suspend a program even when the buffer is full")
          .add("suspend_time", &S::suspend_time, "Mean time to suspend a program or an erase", delay)
          .add("suspend_jitter", &S::suspend_jitter, "Share of that time that is exponentially distributed",
               between(0, 1))
          .add("write_buffer", &S::write_buffer, "Memory for writes not yet programmed; 0 writes through",
               between(0_B, 4_GiB))
          .add("power_loss_protection", &S::power_loss_protection, "A flush need not wait for the buffer to empty")
          .add("read_ahead_after", &S::read_ahead_after, "Sequential reads in a row that start read-ahead; 0 for never")
          .add("writes_stop_read_ahead", &S::writes_stop_read_ahead, "Any write ends such a row")
          .add("slc_cache", &S::slc_cache, "Flash that takes writes at one bit a cell, and is emptied when idle")
          .add("slc_program_time", &S::slc_program_time, "program_time in that cache", operation)
          .add("journal_time", &S::journal_time, "How long writes stop while the journal of the map is saved", delay)
          .add("journal_every", &S::journal_every, "Writes from one such stop to the next", at_least(1))
          .add("over_provisioning", &S::over_provisioning, "Spare flash, as a share of the capacity", between(0.02, 4))
          .choice("cleaning", &S::cleaning, "How garbage collection picks its victim",
                  {"greedy", "fifo", "cost-benefit"})
          .add("cleaning_burst", &S::cleaning_burst,
               "How long garbage collection takes all the dies at a stretch; 0 spreads it evenly over the writes",
               delay)
          .add("cleaning_headroom", &S::cleaning_headroom,
               "Writes that the drive takes in such a burst before it stalls", between(0_B, 4_GiB))
          .add("idle_cleaning", &S::idle_cleaning, "Share of the spare flash that cleaning frees ahead when idle",
               between(0, 0.75))
          .add("background_after", &S::background_after, "Idle time before idle cleaning and emptying the SLC cache")
          .add("wear_gap", &S::wear_gap, "Spread of erase counts at which cold data is moved; 0 for never")
          .add("endurance", &S::endurance, "Program and erase cycles that a block lasts", at_least(1))
          .add("command_energy", &S::command_energy, "Energy of the controller for each request")
          .add("transfer_energy", &S::transfer_energy, "Energy for each 4 KiB over the interface")
          .add("read_energy", &S::read_energy, "Energy for each 4 KiB read from flash")
          .add("program_energy", &S::program_energy, "Energy for each 4 KiB programmed")
          .add("slc_program_energy", &S::slc_program_energy, "The same in the SLC cache; program_energy unless given")
          .add("erase_energy", &S::erase_energy, "Energy for each block erased")
          .add("activity_power", &S::activity_power, "What any work at all adds to idle_power")
          .add("activity_hold", &S::activity_hold, "How long that lasts after the last work", between(0_s, 600_s))
          .add("power_state", &S::power_state, "The NVMe power state that it works in: a place in power_caps, from 0",
               between(0, 31))
          .add("power_caps", &S::power_caps, "The power that the drive keeps to in each state, by slowing down")
          .add("read_power_caps", &S::read_power_caps, "The same for reading alone, where the drive holds that lower")
          .include(&S::idle, ssd_idle_params());
  return params;
}

SsdDesign::SsdDesign(const Node& map) : SsdSpec(params().read(map)) {
  if (!std::has_single_bit(page_size.value)) map.fail("page_size must be a power of two, such as 8KiB or 16KiB");
  check_idle_powers(idle, map);
  dies = channels * dies_per_channel;
  flash_page_shift = std::countr_zero(page_size.value / map_page_bytes);
  program_pages = planes << flash_page_shift;
  erase_pages = program_pages * pages_per_block;
  const std::uint64_t program_bytes = program_pages * map_page_bytes;
  buffer_slots = static_cast<std::uint32_t>((write_buffer.value + program_bytes - 1) / program_bytes);
  page_transfer = Bytes(map_page_bytes) / channel_rate;
  partial_read_time = nanoseconds(in_nanoseconds(read_time) * partial_read.value);
  read_link_ns = 1e9 / read_link.value;
  write_link_ns = 1e9 / write_link.value;
  move_ns = in_nanoseconds(read_time + program_time) / program_pages + 2 * in_nanoseconds(page_transfer);
  burst_pages = in_nanoseconds(cleaning_burst) * dies / move_ns;
  link_byte_energy = transfer_energy / map_page_bytes;
  page_write_energy = program_energy + erase_energy * planes / erase_pages;
  caching_saves = program_energy - slc_program_energy.value_or(program_energy);
  if (power_state > 0 && power_caps.empty()) map.fail("power_state needs power_caps, and this drive has none");
  work_budget = budget_under(power_caps, "power_caps", *this, map);
  read_budget = budget_under(read_power_caps, "read_power_caps", *this, map);
  layout = layout_of(*this, std::uint64_t{erase_pages} * dies);
}

double SsdDesign::life_used_by(double pages_programmed) const {
  return pages_programmed / (layout.physical_pages() * endurance);
}

}  // namespace iowatt::ssd
