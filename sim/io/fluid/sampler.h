#pragma once

#include <functional>
#include <memory>

#include "sim/io/fluid/rate_sharing.h"

namespace iowatt::io {

/// Gives the streams of a fluid model their LatencySamples.
class Sampler {
public:
  virtual ~Sampler() = default;

  /// The rates have been shared again. It looks at the streams that this concerned.
  virtual void update(Duration now) = 0;
  /// The requests of all its samples so far.
  virtual double sampled_requests() const = 0;
};

using SamplerMaker = std::function<std::unique_ptr<Sampler>(Hardware&, const RateSharing&)>;

/// A fluid model whose streams have their latencies from that sampler.
std::unique_ptr<IoModel> make_fluid_model(Network* network, const SamplerMaker& make_sampler);

}  // namespace iowatt::io
