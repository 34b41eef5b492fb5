#pragma once

#include <string_view>

#include "core/fields.h"
#include "workloads/trace/scan.h"

namespace iowatt {

// The cells of a trace, however they are spelled. Each throws an InputError, with no location, that names `field`.

std::uint64_t parse_count_cell(std::string_view text, std::string_view field, DecimalMark mark = DecimalMark::unknown);

/// A number of `unit`s that never passes through a double, or a date when the unit is a second.
Timestamp parse_time_cell(std::string_view text, Duration unit, DecimalMark mark = DecimalMark::unknown);

/// Scales an address and a size to bytes, and checks them against the limits.
Request sized_request(Op op, std::uint64_t offset, Bytes offset_unit, std::uint64_t size, Bytes size_unit);

}  // namespace iowatt
