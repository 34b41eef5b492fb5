#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "devices/drive_spec.h"
#include "devices/ssd/flash_map.h"

namespace iowatt::ssd {

enum class SsdInterface : std::uint8_t { sata, nvme };

/// The keys of an SSD. `ssd.cpp` says what each means.
struct SsdSpec {
  DriveIdentity identity;
  WearState state = WearState::fresh;
  Share fill{1};

  SsdInterface interface = SsdInterface::sata;
  Bandwidth read_link{550e6};
  Bandwidth write_link{530e6};
  Duration read_command = 10_us;
  Duration write_command = 11_us;
  Duration scattered_read;
  Duration turnaround;
  Share command_jitter{0};
  Duration read_overhead = 15_us;
  Duration write_overhead = 12_us;
  Duration coalesce_time;
  std::uint32_t coalesce_count = 16;

  std::uint32_t channels = 8;
  std::uint32_t dies_per_channel = 4;
  std::uint32_t planes = 2;
  Bytes page_size = 16_KiB;
  std::uint32_t pages_per_block = 256;
  Bandwidth channel_rate{400e6};
  Duration read_time = 60_us;
  Share partial_read{1};
  Duration program_time = 1_ms;
  Duration erase_time = 4_ms;
  Share flash_spread{0};
  bool program_suspend = false;
  bool erase_suspend = false;
  bool suspend_when_full = false;
  Duration suspend_time = 30_us;
  Share suspend_jitter{0};

  Bytes write_buffer = 16_MiB;
  bool power_loss_protection = false;
  std::uint32_t read_ahead_after = 4;
  bool writes_stop_read_ahead = false;
  Bytes slc_cache;
  Duration slc_program_time = 250_us;
  Duration journal_time;
  std::uint32_t journal_every = 64;

  Share over_provisioning{0.074};
  Cleaning cleaning = Cleaning::greedy;
  Duration cleaning_burst;
  Bytes cleaning_headroom = 1_MiB;
  Share idle_cleaning{0};
  Duration background_after = 100_ms;
  std::uint32_t wear_gap = 50;
  std::uint32_t endurance = 3000;

  Joules command_energy{10e-6};
  Joules transfer_energy{5e-6};
  Joules read_energy{8e-6};
  Joules program_energy{15e-6};
  std::optional<Joules> slc_program_energy;
  Joules erase_energy{200e-6};
  Watts activity_power;
  Duration activity_hold = 2_ms;
  std::uint32_t power_state = 0;
  std::vector<Watts> power_caps;
  std::vector<Watts> read_power_caps;
  IdleSpec idle{
      .idle_power = 0.5_W, .doze_power = 0.05_W, .doze_exit = 100_us, .sleep_power = 0.005_W, .sleep_exit = 10_ms};
};

/// What an SSD has done, in the units that cost energy. A page is a mapping page of 4 KiB.
struct SsdWork {
  double commands = 0;
  double link_bytes = 0;
  double pages_read = 0;
  double pages_programmed = 0;
  double pages_cached = 0;  ///< Those of the programmed pages that went to the SLC cache.
};

/// A checked spec, and what follows from it.
struct SsdDesign : SsdSpec {
  static const Params<SsdSpec>& params();
  explicit SsdDesign(const Node& map);

  /// How long a completion is held back when `others` requests are in the drive.
  Duration coalescing(double others) const {
    return nanoseconds(in_nanoseconds(coalesce_time) * std::min(others / coalesce_count, 1.0));
  }
  Joules energy_of(const SsdWork& work) const {
    return command_energy * work.commands + link_byte_energy * work.link_bytes + read_energy * work.pages_read +
           page_write_energy * work.pages_programmed - caching_saves * work.pages_cached;
  }
  /// The share of the endurance that programming so many pages uses, if wear is even.
  double life_used_by(double pages_programmed) const;

  std::uint32_t dies;
  int flash_page_shift;         ///< A flash page holds 2^this mapping pages.
  std::uint32_t program_pages;  ///< Mapping pages that a die programs at once: a flash page on each plane.
  std::uint32_t erase_pages;    ///< Likewise, that it erases at once.
  std::uint32_t buffer_slots;   ///< Programs that the write buffer holds; 0 for none.
  Duration page_transfer;       ///< Of a mapping page, over a channel.
  Duration partial_read_time;
  double read_link_ns;  ///< For each byte.
  double write_link_ns;
  double move_ns;      ///< A die's time for each mapping page that garbage collection or folding moves.
  double burst_pages;  ///< Mapping pages that a burst of garbage collection moves; 0 when it is spread evenly.
  Joules link_byte_energy;
  Joules page_write_energy;          ///< To program a mapping page, with its share of an erase.
  Joules caching_saves;              ///< Of that, when the page goes to the SLC cache.
  std::optional<Watts> work_budget;  ///< What the power state leaves for requests and garbage collection.
  std::optional<Watts> read_budget;  ///< And for reads alone.
  FlashLayout layout;
};

/// A time with that mean, of which the share `jitter` is exponentially distributed.
inline Duration jittered(Duration mean, Share jitter, Random& random) {
  if (jitter.value == 0) return mean;
  return nanoseconds(in_nanoseconds(mean) * (1 - jitter.value + random.exponential(jitter.value)) + 1);
}

std::unique_ptr<Drive> make_drive(std::shared_ptr<const SsdDesign> design, Random random);
std::unique_ptr<FluidDrive> make_fluid_drive(std::shared_ptr<const SsdDesign> design);

}  // namespace iowatt::ssd
