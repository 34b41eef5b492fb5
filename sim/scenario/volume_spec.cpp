#include "sim/scenario/volume_spec.h"

#include "devices/drive_kinds.h"
#include "sim/scenario/shared_inputs.h"
#include "workloads/catalog/catalog.h"

namespace iowatt::scenario {
namespace {

std::vector<std::string> media_names() {
  std::vector<std::string> names = {"any"};
  names.insert(names.end(), drive_kind_names.begin(), drive_kind_names.end());
  return names;
}

const Params<Objectives>& objective_params() {
  static const auto params =
      Params<Objectives>()
          .add("p99", &Objectives::p99, "Latency that 99% of a window's requests keep within", positive)
          .add("mean", &Objectives::mean, "Most mean latency in a window", positive)
          .add("iops", &Objectives::iops, "Least requests a second, while the volume asks for more than it gets",
               positive)
          .add("bandwidth", &Objectives::bandwidth, "Least bandwidth, on the same terms", positive)
          .add("bandwidth_loss", &Objectives::bandwidth_loss, "Most bandwidth lost against running alone",
               between(0, 1))
          .add("latency_loss", &Objectives::latency_loss, "Most rise in mean latency against running alone")
          .add("available_read_iops", &Objectives::available_read_iops, "Least read IOPS that a probe gets", positive)
          .add("available_write_iops", &Objectives::available_write_iops, "Least write IOPS that a probe gets",
               positive)
          .add("tolerance", &Objectives::tolerance,
               "Share of its time that a volume may miss them and not count as violating", between(0, 1));
  return params;
}

const Params<ProbeSpec>& probe_params() {
  static const auto params =
      Params<ProbeSpec>()
          .add("every", &ProbeSpec::every, "Pause between probes", positive)
          .custom(
              "io", "map", "The probe's I/O, which must end by itself",
              [](ProbeSpec& probe, const Node& node) { probe.io = shared_workload(node); }, &workload_params())
          .required();
  return params;
}

const Params<VolumeSpec>& volume_spec_params() {
  using V = VolumeSpec;
  static const auto params =
      Params<V>()
          .add("name", &V::name, "Name in results, after its guest's")
          .add("count", &V::count, "How many such volumes each guest has", between(1, 10'000))
          .add("size", &V::size, "Its size. Default: its trace's extent, or 10GiB", between(4_KiB, Bytes(1ULL << 60)))
          .custom(
              "io", "map", "Its workload: a trace, a profile or fio's words",
              [](V& volume, const Node& node) { volume.io = shared_workload(node); }, &workload_params())
          .custom(
              "expect", "map", "What policies are told to expect of a trace, as a profile or fio's words",
              [](V& volume, const Node& node) { volume.expect = shared_workload(node); }, &workload_params())
          .choice("fit", &V::fit, "What becomes of requests beyond its size", {"error", "wrap", "scale"})
          .group("slo", &V::slo, "Its objectives", objective_params())
          .add("storage", &V::storage, "`local`, `mirrored` to a second host, any `shared` store, or a store's name")
          .choice("media", &V::media, "The kind of drive that it must lie on", media_names())
          .add("weight", &V::weight, "Its share of a contended drive, as cgroup's io.weight", between(1, 10'000))
          .add("max_iops", &V::max_iops, "Cap on requests a second, as io.max", at_least(0.001))
          .add("max_bandwidth", &V::max_bandwidth, "Cap on bandwidth, as io.max", at_least(1))
          .add("page_cache", &V::page_cache, "Guest memory that caches it", between(0_B, 1024_GiB))
          .group("probe", &V::probe, "I/O run now and then, to measure the IOPS that it could get", probe_params());
  return params;
}

}  // namespace

VolumeSpec read_volume(const Node& map) {
  VolumeSpec volume = volume_spec_params().read(map);
  volume.where = map.where;
  check_name(volume.name, map.where);
  if ((volume.slo.available_read_iops || volume.slo.available_write_iops) && !volume.probe.io) {
    map.fail("available IOPS are measured by a probe: give the volume a 'probe'");
  }
  return volume;
}

const ParamTable& volume_params() { return volume_spec_params(); }

}  // namespace iowatt::scenario
