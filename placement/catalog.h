#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/params.h"
#include "core/random.h"
#include "placement/policy.h"

namespace iowatt {

// In placement/training.h.
struct Dataset;
struct Model;
struct Recipe;
struct SoloRun;

/// How the data center is set up, as far as that bears on a policy's choices.
struct SiteRules {
  bool io = true;                      ///< Otherwise drives are only space.
  bool idle_hosts_stay_on = false;     ///< The scenario's `idle_hosts`.
  std::optional<Bandwidth> uplink;     ///< Of a rack.
  Joules energy_per_gb;                ///< Sent over the network.
  std::optional<Bandwidth> copy_rate;  ///< The keys of `migration`.
  std::optional<Share> migration_share;
  Duration max_downtime;
  Duration resume;
  std::uint32_t max_rounds = 0;
  Share migration_host_cpu;  ///< `migration.host_cpu`: the share of a core that it takes on each of its hosts.
};

/// What a policy is given when its run starts.
struct PolicyContext {
  Random random;
  Duration interval;  ///< Between its turns.
  Duration window;    ///< Over which objectives are judged.
  /// The kinds of drive in the cluster, by Device::model: for a learned policy to have one on a test bench.
  std::vector<std::shared_ptr<const DriveModel>> drive_models;
  /// A model trained by simulation, and the rows that it is fitted to: from the cache, or made now.
  std::function<Model(const Recipe&)> trained_model;
  std::function<Dataset(const Recipe&)> training_rows;
  /// Runs a volume's declared workload alone for a time, on one of `drive_models`, with random draws of its own.
  std::function<SoloRun(const Volume&, std::uint32_t drive_model, Duration)> watch_alone;
  SiteRules rules;
};

/// Makes a policy whose options have been checked. Slow work belongs here, and not in checking.
using PolicyMaker = std::function<std::unique_ptr<Policy>(const PolicyContext&)>;

/// An entry of the list of policies.
struct PolicyKind {
  std::string name;
  std::string description;
  const ParamTable* params = nullptr;
  std::function<PolicyMaker(const Node& options)> configure;
  Duration interval;  ///< Its default time between turns; 0 for every step.
};

/// The entry of a class P that is made from `(const Options&, const PolicyContext&)`.
template <class P, class Options>
PolicyKind policy_kind(std::string name, std::string description, const Params<Options>& params, Duration interval = {},
                       Options defaults = {}) {
  const auto configure = [&params, defaults](const Node& map) -> PolicyMaker {
    Options options = defaults;
    params.read(map, options);
    return [options](const PolicyContext& context) { return new_policy<P>(options, context); };
  };
  return {std::move(name), std::move(description), &params, configure, interval};
}

/// The entry of a policy that has no options.
PolicyKind plain_policy_kind(std::string name, std::string description, PolicyMaker make);

const std::vector<PolicyKind>& policy_kinds();

/// The checked `policy:` of a scenario.
struct PolicyChoice {
  std::string name;
  PolicyMaker make;
  Duration interval;
};

/// From a name, or a map of `name`, `interval` and the policy's options.
PolicyChoice choose_policy(const Node& node);

}  // namespace iowatt
