#include "placement/training_options.h"

#include "workloads/catalog/catalog.h"

namespace iowatt {

const Params<MixOptions>& mix_params() {
  using M = MixOptions;
  static const auto params =
      Params<M>()
          .custom("device", "text or map", "The drive (samsung-870-evo)",
                  [](M& m, const Node& node) { m.device = node; })
          .custom(
              "workloads", "map", "What to draw workloads from, as 'io:' maps. Default: fio jobs that suit the drive",
              [](M& m, const Node& node) { m.workloads.push_back(load_workload(node)); }, &workload_params())
          .repeated()
          .add("pool", &M::pool, "Workloads drawn (500)", between(2, 100'000))
          .add("mixes", &M::mixes, "Mixes of them that are run (600)", between(1, 100'000))
          .add("fewest", &M::fewest, "Fewest workloads in a mix (2)", between(1, 256))
          .add("most", &M::most, "Most workloads in a mix (16)", between(1, 256))
          .add("length", &M::length, "Simulated time of each run (2s)", between(1_ms, 3600_s))
          .add("seed", &M::seed, "Seed of the draws; another seed gives other workloads (1)");
  return params;
}

const Params<ContainerOptions>& container_experiment_params() {
  using C = ContainerOptions;
  static const auto params =
      Params<C>()
          .custom("device", "text or map", "The drive (samsung-850-evo)",
                  [](C& c, const Node& node) { c.device = node; })
          .add("window", &C::window, "Time that a row covers; an SSD shrinks by as much as this is below 10s (100ms)",
               between(10_ms, 10_s))
          .add("windows", &C::windows, "Windows for which each group of containers runs (12)", between(1, 1000))
          .add("repeats", &C::repeats, "Times that the four co-location scenarios are run (3)", between(1, 1000))
          .add("micro", &C::micro, "Further groups, of 1 to 6 micro-benchmarks (100)", between(0, 100'000))
          .add("seed", &C::seed, "Seed of the draws (1)");
  return params;
}

}  // namespace iowatt
