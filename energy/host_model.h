#pragma once

#include <memory>
#include <string>
#include <vector>

#include "energy/io_cpu_model.h"
#include "energy/power_curve.h"

namespace iowatt {

class ParamTable;
struct Node;

/// A DVFS state.
struct SpeedState {
  Share speed{1};    ///< Of the nominal one.
  PowerCurve power;  ///< By the load of the slowed cores.
};

enum class Governor { performance, ondemand, powersave };

/// Switching on or off.
struct Transition {
  Duration time;
  Watts power;
};

/// A checked description of a server.
struct HostModel {
  std::string name;
  std::string description;
  std::uint32_t cores = 1;
  double mips = 2660;  ///< Of one core.
  Bytes memory;
  Bandwidth link{125e6};
  std::vector<SpeedState> states;  ///< From the nominal one down.
  Governor governor = Governor::ondemand;
  Share up_threshold{0.8};
  Watts off_power;
  Transition boot;
  Transition shutdown;
  std::shared_ptr<const IoCpuModel> io_cpu;
  bool io_load_of_host = false;  ///< The I/O model's load is a share of all cores, not of one.

  double capacity() const { return cores * mips; }
  const PowerCurve& power() const { return states.front().power; }

  /// The state that the governor picks for a load, as a share of the nominal capacity.
  std::size_t state_for(double load) const {
    std::size_t state = governor == Governor::performance ? 0 : states.size() - 1;
    while (governor == Governor::ondemand && state > 0 && load > states[state].speed.value * up_threshold.value)
      --state;
    return state;
  }
  /// The power at such a load, in that state.
  Watts power_at(double load) const {
    const SpeedState& state = states[state_for(load)];
    return state.power.at(load / state.speed.value);
  }
  /// The MIPS that a stream of I/O takes.
  double io_demand(const IoRates& rates, DriveKind kind) const {
    return io_cpu->load(rates, kind) * (io_load_of_host ? capacity() : io_cpu->reference_mips());
  }
};

/// From a preset's name, a YAML file, or a map with `base:` and overrides.
std::shared_ptr<const HostModel> load_host(const Node& reference);

std::vector<std::string> host_preset_names();
const ParamTable& host_params();

}  // namespace iowatt
