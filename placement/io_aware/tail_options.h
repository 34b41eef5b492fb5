#pragma once

#include "core/params.h"

namespace iowatt::io_aware {

/// The keys of the experiment that io-aware trains on.
struct TailOptions {
  Node device = Node::scalar("samsung-840-pro");
  std::uint32_t mixes = 600;
  std::uint32_t requests = 12'000;
  std::uint64_t seed = 1;
};

inline const Params<TailOptions>& tail_params() {
  using T = TailOptions;
  static const auto params =
      Params<T>()
          .custom("device", "text or map", "The drive (samsung-840-pro)",
                  [](T& options, const Node& node) { options.device = node; })
          .add("mixes", &T::mixes, "Random mixes of 1 to 6 tenants (600)", between(20, 1'000'000))
          .add("requests", &T::requests, "About this many in each (12000)", between(5'000, 100'000'000))
          .add("seed", &T::seed, "Seed of the draws (1)");
  return params;
}

}  // namespace iowatt::io_aware
