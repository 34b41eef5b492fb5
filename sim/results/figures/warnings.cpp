#include "sim/results/figures/warnings.h"

#include <fmt/core.h>

#include "core/strings.h"

namespace iowatt::results {

std::vector<std::string> warnings_of(const scenario::Inventory& inventory, const engine::Outcome& outcome) {
  constexpr std::size_t most_named = 10;
  std::vector<std::string> warnings;
  for (const io::Caveats::Kind& kind : io::Caveats::kinds()) {
    std::vector<std::string> names;
    std::size_t count = 0;
    for (VolumeId id = 0; id < outcome.volumes.size(); ++id) {
      if (outcome.volumes[id].caveats.*kind.applies && ++count <= most_named)
        names.push_back(quoted(inventory.all.volumes[id].name));
    }
    if (count == 0) continue;
    const std::string rest =
        count > most_named ? fmt::format(" and {} more (see 'caveat' in volumes.csv)", count - most_named) : "";
    warnings.push_back(
        fmt::format("take the latencies of {}{} from 'fidelity: request': {}", join(names, ", "), rest, kind.reason));
  }
  return warnings;
}

std::vector<std::string> warnings_of(const Json& run) {
  if (run.contains("warnings")) return run.at("warnings");
  if (figures_of(run)["slo.p99_by_mean"] == 0) return {};
  return {"'fidelity: fluid' knows no tails, so percentiles were judged by mean latencies, and too kindly"};
}

}  // namespace iowatt::results
