#pragma once

#include <array>

#include "core/units.h"

namespace iowatt {

/// What energy is spent on. Every joule is in exactly one part.
enum class Part {
  host_idle,          ///< A running host's power at no load.
  cpu_compute,        ///< P(compute) - P(0).
  cpu_io,             ///< P(compute + I/O) - P(compute).
  storage_idle,       ///< Drives' idle, standby and sleep power.
  storage_active,     ///< Drives' power above that.
  host_off,           ///< Hosts that are switched off.
  host_transition,    ///< Booting and shutting down.
  cpu_migration,      ///< P(compute + I/O + migrations) - P(compute + I/O).
  storage_migration,  ///< Drives' active energy for copying volumes.
  network,            ///< Switches, and bytes sent.
  facility,           ///< (PUE - 1) times all of the others.
  repair,             ///< Drives and stores' nodes, for rebuilding lost copies.
};

inline constexpr std::array part_names = {"host_idle",         "cpu_compute", "cpu_io",          "storage_idle",
                                          "storage_active",    "host_off",    "host_transition", "cpu_migration",
                                          "storage_migration", "network",     "facility",        "repair"};

/// Energy by part.
struct EnergyLedger {
  std::array<Joules, part_names.size()> parts{};

  Joules& operator[](Part part) { return parts[static_cast<std::size_t>(part)]; }
  Joules operator[](Part part) const { return parts[static_cast<std::size_t>(part)]; }

  Joules total() const {
    Joules sum;
    for (const Joules part : parts) sum += part;
    return sum;
  }
  EnergyLedger& operator+=(const EnergyLedger& other) {
    for (std::size_t i = 0; i < parts.size(); ++i) parts[i] += other.parts[i];
    return *this;
  }
};

}  // namespace iowatt
