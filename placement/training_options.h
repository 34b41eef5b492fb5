#pragma once

#include <memory>
#include <vector>

#include "core/params.h"
#include "workloads/workload.h"

// The keys of the experiments that policies train on. They lie here so that a scenario is checked without running them.
namespace iowatt {

struct MixOptions {
  Node device = Node::scalar("samsung-870-evo");
  std::vector<std::shared_ptr<const Workload>> workloads;
  std::uint32_t pool = 500;
  std::uint32_t mixes = 600;
  std::uint32_t fewest = 2;
  std::uint32_t most = 16;
  Duration length = 2_s;
  std::uint64_t seed = 1;
};

const Params<MixOptions>& mix_params();

struct ContainerOptions {
  Node device = Node::scalar("samsung-850-evo");
  Duration window = 100_ms;
  std::uint32_t windows = 12;
  std::uint32_t repeats = 3;
  std::uint32_t micro = 100;
  std::uint64_t seed = 1;
};

const Params<ContainerOptions>& container_experiment_params();

/// A policy's `training:`, checked against the keys of its experiment. The drive and the length are the policy's to
/// set.
template <class Options>
Node checked_training(const Node& map, const Params<Options>& params) {
  params.read(map);
  if (const Node* device = map.find("device"))
    device->fail("a policy trains on the drives of its scenario: leave out 'device'");
  if (const Node* length = map.find("length")) length->fail("give 'length' to the policy, beside 'training'");
  return map;
}

}  // namespace iowatt
