#pragma once

#include <optional>
#include <string_view>

#include "core/units.h"
#include "workloads/samples.h"

namespace iowatt::series {

// What the name of a column says of its unit.

/// The factor that makes it whole units of a currency for each kWh: 0.001 for "Price (EUR/MWh)". 1 if it names none.
double price_factor_of(std::string_view name);
/// Likewise grams for each kWh: 1000 for "kgCO2/kWh".
double carbon_factor_of(std::string_view name);
/// Throws an InputError, with no location, for a unit that is no share of cores, such as MHz.
CpuUnit cpu_unit_of(std::string_view name);
/// 1 GiB for "ram_gib" or "Memory [GiB]".
std::optional<Bytes> memory_unit_of(std::string_view name);

}  // namespace iowatt::series
