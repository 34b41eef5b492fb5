#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/params.h"
#include "devices/drive_model.h"
#include "devices/layout/striping.h"

namespace iowatt::scenario {

/// A host's own drive, or a RAID set of several.
struct LocalDevice {
  std::shared_ptr<const DriveModel> model;
  std::uint32_t drives = 1;
  Striping striping;
};

/// Storage that hosts reach over the network.
struct StoreSpec {
  std::string name;
  enum class Kind { array, pool } kind = Kind::array;
  std::shared_ptr<const DriveModel> device;
  std::uint32_t nodes = 1;
  std::uint32_t drives = 1;  ///< In each node.
  std::uint32_t racks = 0;   ///< Its nodes take them in turn. With none, they hang from the core switch.
  Striping striping;
  Bandwidth link{1.25e9};
  Duration latency;
  std::uint32_t cores = 32;
  Duration cpu_time;
  Watts idle_power;  ///< Of a node.
  Watts busy_power;
  Location where;
};

/// The devices that an entry of a host's `devices` stands for.
std::vector<LocalDevice> read_local_devices(const Node& node);

StoreSpec read_store(const Node& node);
const ParamTable& store_params();

}  // namespace iowatt::scenario
