#pragma once

#include <cstdint>

namespace iowatt::scenario {

/// How I/O is simulated.
enum class Fidelity : std::uint8_t {
  request,
  fluid,      ///< As rates.
  automatic,  ///< As rates, with latencies from samples of requests.
};

}  // namespace iowatt::scenario
