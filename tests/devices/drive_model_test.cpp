#include <doctest/doctest.h>

#include <cmath>

#include "core/params.h"
#include "tests/devices/rig.h"
#include "tests/support/scratch.h"

namespace iowatt {
namespace {

using test::DriveRig;

/// Bursts of every kind of request with pauses between, the same for every drive. `slices` cuts each pause.
void exercise_drive(DriveRig& rig, int slices) {
  Random random(5);
  std::uint64_t next[2] = {};
  for (int burst = 0; burst < 30; ++burst) {
    const double writes = burst % 5 / 4.0;
    const double seeks = burst % 3 / 2.0;
    for (int i = 0; i < (burst % 5 == 4 ? 600 : 120); ++i) {
      const bool write = random.uniform() < writes;
      const auto size = static_cast<std::uint32_t>(random.below(4) == 0 ? 512 * random.below(600) : 4096);
      if (random.uniform() < seeks || next[write] > 60 << 20) next[write] = random.below(15'000) * 4096;
      const std::uint64_t rare = random.below(400);
      rig.submit(rare == 0   ? Op::flush
                 : rare == 1 ? Op::trim
                 : write     ? Op::write
                             : Op::read,
                 next[write], rare == 0 ? 0 : size);
      next[write] += size;
      rig.run(never, burst % 2 == 0 ? 0 : rig.drive->queue_depth() - 1);
    }
    rig.run(never);
    for (int slice = 0; slice < slices; ++slice) rig.wait(Duration(burst % 4 * burst % 7 * 700'000'000LL / slices));
  }
}

std::vector<double> drive_outcome(const std::string& yaml, const std::string& changes, int slices = 1) {
  DriveRig rig(yaml, changes);
  exercise_drive(rig, slices);
  const DriveCounters counters = rig.drive->counters();
  double ends = 0;
  for (const Duration end : rig.ends) ends += to_seconds(end);
  return {ends, counters.idle_energy.value, counters.active_energy.value, to_seconds(counters.busy),
          counters.life_used};
}

const std::string lively_ssd =
    "{kind: ssd, capacity: 64MiB, write_buffer: 1MiB, pages_per_block: 8, state: steady, fill: 90%, slc_cache: 2MiB, "
    "idle_cleaning: 50%, erase_suspend: true, coalesce_time: 20us, turnaround: 1us, command_jitter: 10%, wear_gap: 1, "
    "doze_after: 300ms, sleep_after: 1s, scattered_read: 1us, flash_spread: 20%, suspend_jitter: 50%, journal_time: "
    "50us, "
    "cleaning_burst: 4ms, cleaning_headroom: 64KiB, slc_program_energy: 5uJ, activity_power: 0.4W, "
    "power_caps: [9W, 5W, 3W], read_power_caps: [9W, 1.8W, 1.5W], power_state: 1}";
const std::string lively_hdd =
    "{kind: hdd, capacity: 64MiB, write_cache: 1MiB, turnaround: 100us, destage_hold: 30ms, destage_gather: 32KiB, "
    "max_wait: 20ms, "
    "doze_after: 300ms, low_rpm_after: 800ms, spin_down: 2s, seek_power: 9W, write_seek_power: 7W, read_power: 6W}";

TEST_CASE("how often a drive is advanced changes nothing") {
  for (const std::string& yaml : {lively_ssd, lively_hdd})
    CHECK(drive_outcome(yaml, "{}", 1) == drive_outcome(yaml, "{}", 100));
}

/// Another valid value for a key.
std::string other_drive_value(const Param& param, const std::string& text) {
  if (param.is_list) return "[9W, 1.2W, 1.1W]";
  if (param.type == "choice") return param.choices[text == param.choices[0] ? 1 : 0];
  if (param.type == "boolean") return text == "true" ? "false" : "true";
  const std::size_t unit = std::min(text.find_first_not_of("0123456789."), text.size());
  const double number = parse_number(text.substr(0, unit));
  if (param.name == "capacity" || number == 1) return std::to_string(std::lround(2 * number)) + text.substr(unit);
  return std::to_string(number * (param.type == "power" || param.name == "full_seek" ? 1.1 : 0.5)) + text.substr(unit);
}

TEST_CASE("every key of a drive has an effect") {
  for (const std::string& yaml : {lively_ssd, lively_hdd}) {
    const DriveRig rig(yaml);
    const std::vector<double> usual = drive_outcome(yaml, "{}");
    const Node parameters = rig.model->parameters();
    for (const Param& param : drive_params(rig.model->sheet().kind).params()) {
      if (param.name == "kind" || param.name == "name" || param.name == "description") continue;
      // These go into the bill for owning a drive, which the tests of costs check.
      if (param.name == "purchase" || param.name == "embodied_carbon" || param.name == "service_life") continue;
      const Node* given = parameters.find(param.name);
      const std::string change = param.name + ": " + (given != nullptr ? other_drive_value(param, given->text) : "6W");
      if (param.name == "suspend_when_full") {
        const std::string suspending = "{power_state: 0, write_buffer: 64KiB, program_suspend: true";
        CHECK(drive_outcome(yaml, suspending + ", " + change + "}") != drive_outcome(yaml, suspending + "}"));
      } else {
        CHECK_MESSAGE(drive_outcome(yaml, "{" + change + "}") != usual, change);
      }
    }
  }
}

TEST_CASE("every preset reads back from its parameters, and its sheet says what it does") {
  for (const std::string& name : drive_preset_names()) {
    INFO(name);
    DriveRig rig("{base: " + name + "}");
    CHECK(to_text(load_drive(rig.model->parameters())->parameters()) == to_text(rig.model->parameters()));
    const DriveSheet& sheet = rig.model->sheet();
    const bool hdd = sheet.kind == DriveKind::hdd;
    const double iops = rig.random_iops(Op::read, 4096, sheet.capacity.value,
                                        hdd ? 32 : std::min(rig.drive->queue_depth(), 1024U), hdd ? 1'000 : 40'000);
    CHECK(sheet.read_iops == doctest::Approx(iops).epsilon(hdd ? 0.25 : 0.06));
    CHECK(to_seconds(sheet.read_latency) * rig.random_iops(Op::read, 4096, sheet.capacity.value, 1, 1'000) ==
          doctest::Approx(1).epsilon(0.05).scale(0));
  }
}

TEST_CASE("presets give their rated figures") {
  struct Rated {
    const char* name;
    double read_mb, write_mb, read_iops, write_iops;
  };
  for (const Rated& rated : {Rated{"samsung-850-evo", 540, 520, 97e3, 88e3},
                             {"samsung-870-evo", 560, 530, 98e3, 88e3},
                             {"samsung-960-pro", 3500, 2100, 440e3, 360e3},
                             {"samsung-960-evo", 3200, 1800, 330e3, 330e3},
                             {"intel-750", 2400, 1200, 460e3, 290e3}}) {
    INFO(rated.name);
    const DriveSheet sheet = load_drive(Node::scalar(rated.name))->sheet();
    CHECK(sheet.read_bandwidth.value / 1e6 == doctest::Approx(rated.read_mb).epsilon(0.03));
    CHECK(sheet.write_bandwidth.value / 1e6 == doctest::Approx(rated.write_mb).epsilon(0.03));
    CHECK(sheet.read_iops == doctest::Approx(rated.read_iops).epsilon(0.03));
    CHECK(sheet.write_iops == doctest::Approx(rated.write_iops).epsilon(0.03));
  }
}

TEST_CASE("an impossible drive is refused with its cause") {
  const auto refusal = [](const std::string& yaml) { return test::input_error([&] { DriveRig rig(yaml); }); };
  CHECK(refusal("{capacity: 1TB}").find("kind") != std::string::npos);
  CHECK(refusal("{base: samsung-840-por}").find("samsung-840-pro") != std::string::npos);
  CHECK(refusal("{kind: ssd, page_size: 12KiB}").find("power of two") != std::string::npos);
  CHECK(refusal("{kind: ssd, rpm: 7200}").find("unknown key 'rpm'") != std::string::npos);
  CHECK(refusal("{base: samsung-980-pro, power_state: 3}").find("states 0 to 2") != std::string::npos);
  CHECK(refusal("{kind: ssd, power_state: 1}").find("needs power_caps") != std::string::npos);
  CHECK(refusal("{kind: ssd, idle_power: 2W, power_caps: [2W]}").find("any work") != std::string::npos);
  CHECK(refusal("{kind: hdd, active_power: 1W}").find("idle_power") != std::string::npos);
}

TEST_CASE("a fluid drive shares itself out, and never gives more than it has") {
  for (const char* name : {"samsung-840-pro", "seagate-st1000dm003"}) {
    const auto model = load_drive(Node::scalar(name));
    const double peak = model->sheet().read_iops;
    const IoRates demands[] = {{.iops = peak / 100}, {.iops = 5 * peak}, {.iops = 9 * peak}, {.iops = 0}};
    FluidService served[4];
    model->make_fluid()->serve(demands, 1_s, served);
    CHECK(served[0].iops == demands[0].iops);
    CHECK(served[1].iops == doctest::Approx(served[2].iops));
    CHECK(served[0].iops + served[1].iops + served[2].iops == doctest::Approx(peak).epsilon(0.03));
    CHECK(served[3].iops == 0);
  }
}

TEST_CASE("a fluid drive's energy does not depend on the step") {
  for (const char* yaml : {"{base: samsung-840-pro, state: steady}", "{base: seagate-st1000dm003, spin_down: 25s}"}) {
    const auto energy_in_steps_of = [&](Duration step) {
      const auto drive = DriveRig(yaml).model->make_fluid();
      const IoRates demand{.iops = 30, .read_share = 0.5};
      FluidService served;
      for (Duration now; now < 200_s; now += step)
        drive->serve({&demand, now < 100_s ? 1U : 0U}, step, {&served, now < 100_s ? 1U : 0U});
      return (drive->counters().idle_energy + drive->counters().active_energy).value;
    };
    CHECK(energy_in_steps_of(1_s) == doctest::Approx(energy_in_steps_of(100_s)).epsilon(1e-9));
  }
}

}  // namespace
}  // namespace iowatt
