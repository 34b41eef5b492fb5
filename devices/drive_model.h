#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/node.h"
#include "core/random.h"
#include "devices/drive.h"

namespace iowatt {

class ParamTable;

/// What a data sheet tells an operator about a drive.
struct DriveSheet {
  std::string name;
  std::string description;
  DriveKind kind = DriveKind::ssd;
  Bytes capacity;
  double read_iops = 0;  ///< Random 4 KiB requests at full depth, sustained in the drive's starting state.
  double write_iops = 0;
  Bandwidth read_bandwidth;  ///< Sequential.
  Bandwidth write_bandwidth;
  Duration read_latency;  ///< Of one random 4 KiB request on an idle drive.
  Duration write_latency;
  Watts active_power;
  Watts idle_power;
  Watts sleep_power;  ///< Where it settles when left alone; the idle power if it never sleeps.
};

/// A checked description of a drive, from which any number are made. Immutable, and shared among threads.
class DriveModel {
public:
  virtual ~DriveModel() = default;

  virtual const DriveSheet& sheet() const = 0;
  virtual std::unique_ptr<Drive> make(Random random) const = 0;
  virtual std::unique_ptr<FluidDrive> make_fluid() const = 0;

  /// Every parameter, as a map that `load_drive` reads back.
  virtual Node parameters() const = 0;
};

/// From a preset's name, a YAML file, or a map with `base:` and overrides.
std::shared_ptr<const DriveModel> load_drive(const Node& reference);

std::vector<std::string> drive_preset_names();

/// The keys of a drive of that kind.
const ParamTable& drive_params(DriveKind kind);

}  // namespace iowatt
