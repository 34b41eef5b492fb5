#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "placement/cluster.h"
#include "sim/scenario/delay.h"
#include "workloads/fit.h"
#include "workloads/series/guest_table.h"
#include "workloads/series/series.h"
#include "workloads/workload.h"

namespace iowatt::scenario {

/// The share of its cores that a guest asks for.
struct CpuSpec {
  double constant = 0;
  std::shared_ptr<const series::SeriesSet> traces;
  std::size_t first = 0;  ///< The guests of a group take `count` of the traces in turn, from this one.
  std::size_t count = 0;
  double scale = 1;
  bool includes_io = false;
  bool until_idle = false;

  const series::Series* series(std::size_t instance) const {
    return traces ? &traces->series[first + instance % count] : nullptr;
  }
};

/// I/O that is run on a volume now and then, to measure what it could get.
struct ProbeSpec {
  Duration every = 20_s;
  std::shared_ptr<const Workload> io;
};

struct VolumeSpec {
  std::string name;
  std::uint32_t count = 1;
  std::optional<Bytes> size;
  std::shared_ptr<const Workload> io;
  std::shared_ptr<const Workload> expect;
  Objectives slo;
  Fit fit = Fit::error;
  std::string storage = "local";
  std::size_t media = 0;  ///< 0 for any kind of drive, and otherwise one more than its DriveKind.
  double weight = 100;
  std::optional<double> max_iops;
  std::optional<Bandwidth> max_bandwidth;
  Bytes page_cache;
  ProbeSpec probe;
  bool is_image = false;  ///< Written once, before its guest starts.
  Location where;
};

/// A container within a VM.
struct ContainerSpec {
  std::string name;
  std::uint32_t count = 1;
  double cores = 1;
  Bytes memory;
  CpuSpec cpu;
  std::optional<Share> cpu_limit;
  std::vector<VolumeSpec> volumes;
};

/// An entry of a scenario's `guests`.
struct GuestGroup {
  std::string name;
  GuestKind kind = GuestKind::vm;
  std::uint32_t count = 1;
  double cores = 1;
  std::optional<double> mips;
  Bytes memory = 1_GiB;
  CpuSpec cpu;
  std::optional<Share> cpu_limit;
  double cpu_weight = 100;
  Bandwidth dirty_rate;
  Bytes image;
  std::optional<Duration> work;
  bool overlap = false;
  Duration start;
  Delay every = Delay::fixed({});
  Delay lifetime = Delay::fixed(never);
  std::span<const series::Arrival> arrivals;  ///< The rows of `table`.
  std::shared_ptr<const series::GuestTable> table;
  std::vector<std::string> ids;  ///< The names of its guests, where a table or their loads give them.
  std::string host;
  std::vector<VolumeSpec> volumes;  ///< With its containers' and its image.
  std::vector<ContainerSpec> containers;
  Location where;
};

GuestGroup read_guest_group(const Node& map);
const ParamTable& guest_params();

/// Fails on a name that could not stand in a table.
void check_name(const std::string& name, const Location& where);

}  // namespace iowatt::scenario
