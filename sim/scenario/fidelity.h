#pragma once

#include <cstdint>

namespace iowatt {

/// Whether I/O is simulated request by request, or as rates.
enum class Fidelity : std::uint8_t { request, fluid };

}  // namespace iowatt
