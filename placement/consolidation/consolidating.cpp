#include <fmt/core.h>

#include <cmath>

#include "placement/catalog.h"
#include "placement/consolidation/consolidate.h"
#include "placement/ranking_policy.h"

namespace iowatt::consolidation {
namespace {

struct ConsolidatingOptions {
  OverloadTest::Method method = OverloadTest::Method::thr;
  Selection selection = Selection::mmt;
  Share threshold{0.8};
  double safety = 1;
  std::uint32_t cell = 1'000;
};

const Params<ConsolidatingOptions>& consolidating_params(bool adaptive) {
  using O = ConsolidatingOptions;
  const auto with_cell = [](Params<O> params) {
    return params.add("cell", &O::cell,
                      "Guests move only within blocks of this many hosts, which keeps large fleets quick", at_least(2));
  };
  static const auto fixed =
      with_cell(Params<O>().add("threshold", &O::threshold, "Load above which a host is overloaded", between(0, 1)));
  static const auto adapting = with_cell(
      Params<O>()
          .custom("safety", "number", "More keeps hosts emptier. Default: 1.5 for IQR, 2.5 for MAD, 1.2 for LR and LRR",
                  [](O& options, const Node& node) { options.safety = Value<double>::read(node, between(0, 1'000)); })
          .custom("threshold", "share", "The threshold while a host's history is too short. Default: 70%",
                  [](O& options, const Node& node) { options.threshold = Value<Share>::read(node, between(0, 1)); }));
  return adaptive ? adapting : fixed;
}

/// Beloglazov and Buyya's dynamic consolidation.
class Consolidating final : public RankingPolicy {
public:
  Consolidating(const ConsolidatingOptions& options, const PolicyContext& context)
      : rules_{{options.method, options.method == OverloadTest::Method::thr ? options.threshold.value : options.safety,
                options.threshold.value},
               options.selection,
               context.interval},
        cell_(options.cell),
        random_(context.random) {}

  std::vector<Action> rebalance(const ClusterView& cluster) override {
    histories_.resize(cluster.guests.size());
    for (const Guest& guest : cluster.guests) {
      if (guest.host) histories_[guest.id].push(guest.demand(*cluster.hosts[*guest.host].model));
    }
    Draft draft(cluster);
    const std::size_t hosts = cluster.hosts.size();
    const std::size_t cells = (hosts + cell_ - 1) / cell_;
    for (std::size_t cell = 0; cell < cells; ++cell) {
      const std::size_t first = cell * hosts / cells;
      consolidate(rules_, cluster, std::span(cluster.hosts).subspan(first, (cell + 1) * hosts / cells - first),
                  histories_, random_, draft);
    }
    std::vector<Action> moves = draft.moves();
    for (Action& move : moves) {
      const Host& source = cluster.hosts[*cluster.guests[move.guest].host];
      move.reason += fmt::format(" {}, at {}% load", source.name, std::lround(100 * source.load()));
    }
    return moves;
  }

private:
  double device_cost(const Volume&, const Device&, Bytes, const ClusterView&) const override { return 0; }

  /// A new guest's demand is its peak, so a host that it would overload is a last resort, and not ruled out.
  double host_cost(const Guest& guest, const Placement& placement, const ClusterView& cluster) const override {
    const Host& host = cluster.hosts[placement.host];
    const HostModel& model = *host.model;
    double running = 0;
    for (const GuestId id : host.guests) running += cluster.guests[id].movable ? cluster.guests[id].demand(model) : 0;
    const double load = (host.demand + guest.demand(model)) / model.capacity();
    const bool crowded = load > 1 || (host.demand > 0 && load > rules_.overloaded.fallback) ||
                         guest.cpu * guest.mips > model.mips || host.reserved_memory + guest.memory > model.memory;
    return crowded ? 1e6 * (1 + load) : (model.power_at(load) - model.power_at(running / model.capacity())).value;
  }

  std::string reason_for(const Guest& guest, const Placement& placement, const ClusterView& cluster) const override {
    const double cost = host_cost(guest, placement, cluster);
    return cost >= 1e6 ? "at its peak it would crowd every host with room, and this one least"
                       : "power rises least here, of the hosts that its peak would not overload";
  }

  ConsolidationRules rules_;
  std::size_t cell_;
  Random random_;
  std::vector<DemandHistory> histories_;
};

}  // namespace

std::vector<PolicyKind> consolidating_policies() {
  struct Word {
    const char* name;
    const char* meaning;
    double safety = 0;
  };
  constexpr std::array methods = {Word{"thr", "a fixed threshold"}, Word{"iqr", "the interquartile range", 1.5},
                                  Word{"mad", "the median absolute deviation", 2.5}, Word{"lr", "regression", 1.2},
                                  Word{"lrr", "robust regression", 1.2}};
  constexpr std::array selections = {Word{"mmt", "the smallest guest"}, Word{"mu", "the least busy guest"},
                                     Word{"mc", "the most correlated guest"}, Word{"rs", "a random guest"}};
  std::vector<PolicyKind> kinds;
  for (std::size_t m = 0; m < methods.size(); ++m) {
    for (std::size_t s = 0; s < selections.size(); ++s) {
      const ConsolidatingOptions defaults{static_cast<OverloadTest::Method>(m), static_cast<Selection>(s),
                                          Share(m == 0 ? 0.8 : 0.7), methods[m].safety};
      kinds.push_back(policy_kind<Consolidating>(
          fmt::format("{}-{}", methods[m].name, selections[s].name),
          fmt::format("Consolidates; finds overload by {} and moves {}", methods[m].meaning, selections[s].meaning),
          consolidating_params(m > 0), 300_s, defaults));
    }
  }
  return kinds;
}

}  // namespace iowatt::consolidation
