#include "devices/drive_spec.h"

#include <limits>

#include "devices/drive_kinds.h"

namespace iowatt {
namespace {

struct SheetRun {
  double iops;
  Duration latency;
  Watts power;
};

SheetRun run_for_sheet(const DriveModel& model, const DriveIdentity& identity, double read_share, bool sequential,
                       std::uint32_t depth) {
  const double size = sequential ? 128 << 10 : 4 << 10;
  const IoRates demand{.iops = std::numeric_limits<double>::infinity(),
                       .read_share = read_share,
                       .sequential_share = sequential ? 1.0 : 0.0,
                       .read_size = size,
                       .write_size = size,
                       .depth = depth,
                       .footprint = identity.capacity};
  const auto drive = model.make_fluid();
  FluidService served;
  drive->serve({&demand, 1}, 1_ms, {&served, 1});
  const DriveCounters counters = drive->counters();
  return {served.iops, served.mean_latency, (counters.idle_energy + counters.active_energy) / 1_ms};
}

}  // namespace

const Params<DriveIdentity>& drive_identity_params() {
  using D = DriveIdentity;
  static const auto params =
      Params<D>()
          .choice("kind", &D::kind, "The kind of drive, which decides the other keys",
                  {drive_kind_names.begin(), drive_kind_names.end()})
          .add("name", &D::name, "Its name in results")
          .add("description", &D::description, "One line on what it is")
          .add("capacity", &D::capacity, "The space that the host sees", between(16_MiB, Bytes(1ULL << 47)))
          .add("queue_depth", &D::queue_depth, "Requests that it holds at once", between(1, 65'536))
          .include(&D::ownership, ownership_params());
  return params;
}

void check_idle_powers(const IdleSpec& idle, const Node& map) {
  if (idle.doze_after && idle.doze_power > idle.idle_power) map.fail("doze_power must be at most idle_power");
  if (idle.low_rpm_after && idle.low_rpm_power > idle.idle_power) map.fail("low_rpm_power must be at most idle_power");
  if (idle.sleep_after && idle.sleep_power > idle.idle_power) {
    map.fail("the power asleep or in standby must be at most idle_power");
  }
}

DriveSheet measure_sheet(const DriveModel& model, const DriveIdentity& identity, const IdleSpec& idle) {
  const auto run = [&](double read_share, bool sequential, std::uint32_t depth) {
    return run_for_sheet(model, identity, read_share, sequential, depth);
  };
  const SheetRun streamed_reads = run(1, true, identity.queue_depth);
  const SheetRun streamed_writes = run(0, true, identity.queue_depth);
  return {.name = identity.name,
          .description = identity.description,
          .kind = identity.kind,
          .capacity = identity.capacity,
          .read_iops = run(1, false, identity.queue_depth).iops,
          .write_iops = run(0, false, identity.queue_depth).iops,
          .read_bandwidth = Bandwidth(streamed_reads.iops * (128 << 10)),
          .write_bandwidth = Bandwidth(streamed_writes.iops * (128 << 10)),
          .read_latency = run(1, false, 1).latency,
          .write_latency = run(0, false, 1).latency,
          .active_power = std::max(streamed_reads.power, streamed_writes.power),
          .idle_power = idle.idle_power,
          .sleep_power = idle.lowest_power()};
}

}  // namespace iowatt
