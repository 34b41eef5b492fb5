#pragma once

#include <string>

#include "core/config/cost_of_ownership.h"
#include "core/params.h"
#include "devices/drive_model.h"
#include "devices/power_states.h"

namespace iowatt {

/// The keys that every drive has.
struct DriveIdentity {
  DriveKind kind = DriveKind::ssd;
  std::string name = "drive";
  std::string description;
  Bytes capacity{1'000'000'000'000};
  std::uint32_t queue_depth = 32;
  CostOfOwnershipKeys ownership;
};

const Params<DriveIdentity>& drive_identity_params();

/// Fails, at `map`, when a low-power state draws more than the state above it.
void check_idle_powers(const IdleSpec& idle, const Node& map);

/// The rates, latencies and powers of a data sheet, as `model`'s own fluid fidelity gives them.
DriveSheet measure_sheet(const DriveModel& model, const DriveIdentity& identity, const IdleSpec& idle);

/// Rounds towards zero.
inline Duration nanoseconds(double amount) { return Duration(static_cast<std::int64_t>(amount)); }
inline double in_nanoseconds(Duration time) { return static_cast<double>(time.value); }

}  // namespace iowatt
