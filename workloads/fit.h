#pragma once

#include <memory>

#include "core/request.h"

namespace iowatt {

/// What becomes of a trace whose addresses pass the end of its volume.
enum class Fit : std::uint8_t { error, wrap, scale };

/// The requests of `source`, whose addresses end at `extent`, moved into a volume of `size`. Scaling keeps sequential
/// runs sequential.
std::unique_ptr<RequestSource> fitted(std::unique_ptr<RequestSource> source, Fit fit, Bytes extent, Bytes size);

}  // namespace iowatt
