#include "placement/consolidation/turn.h"

#include <algorithm>
#include <cmath>

namespace iowatt {
namespace {

class Turn {
public:
  Turn(const ConsolidationRules& rules, const ClusterView& cluster, std::span<const Host> hosts,
       std::span<const DemandHistory> histories, Draft& draft)
      : rules_(rules), cluster_(cluster), histories_(histories), draft_(draft) {
    sites_.reserve(hosts.size());
    for (const Host& host : hosts) {
      if (host.state == HostState::failed) continue;
      Site& site = sites_.emplace_back(Site{&host, host.model->power_at(host.load())});
      count_in(site, host.guests);
      site.overloaded = !host.guests.empty() && overloaded(site, host.demand, site.history, site.largest);
      for (const GuestId id : host.guests) smallest_ = std::min(smallest_, cluster.guests[id].memory);
    }
  }

  void relieve_overloaded(Random& random) {
    std::vector<GuestId> leaving;
    for (Site& site : sites_) {
      if (site.overloaded) shed(site, random, leaving);
    }
    if (leaving.empty()) return;
    // Unused hosts of one model are alike, and no more of them are needed than there are guests.
    std::unordered_map<const HostModel*, std::size_t> unused;
    const auto used = [&](DeviceId id) { return cluster_.devices[id].failed || !cluster_.devices[id].volumes.empty(); };
    choose_targets([&](const Site& site) {
      const Host& host = *site.host;
      if (host.reserved_cores > 0 || std::ranges::any_of(host.devices, used)) return !site.overloaded;
      return ++unused[host.model] <= leaving.size();
    });
    for (const GuestId id : by_falling_demand(std::move(leaving))) {
      if (Site* target = move(cluster_.guests[id])) shed_onto_[target].push_back(id);
    }
    // A host that took such a guest may still be emptied; the guest then goes straight to its new place.
    for (Site& site : sites_) site.received = 0;
  }

  void empty_underloaded() {
    choose_targets([](const Site& site) { return !site.overloaded && !site.host->guests.empty(); });
    std::vector<Site*> sources;
    for (Site& site : sites_) {
      const auto movable = [&](GuestId id) { return cluster_.guests[id].movable; };
      const Host& host = *site.host;
      if (!site.overloaded && !host.guests.empty() && host.load() < 1 && host.moves == 0 &&
          std::ranges::all_of(host.guests, movable))
        sources.push_back(&site);
    }
    std::ranges::stable_sort(sources, {}, [](const Site* site) { return site->host->load(); });
    for (Site* source : sources) {
      if (source->received > 0) continue;
      std::erase(targets_, source);
      try_to_empty(*source);
    }
  }

private:
  /// A host, with the guests that it would have after the moves.
  struct Site {
    const Host* host;
    Watts power_now;
    Bytes largest;  ///< The memory of its largest guest.
    bool overloaded = false;
    std::uint32_t received = 0;
    DemandHistory history;
  };

  void count_in(Site& site, std::span<const GuestId> guests) const {
    for (const GuestId id : guests) {
      site.history += histories_[id];
      site.largest = std::max(site.largest, cluster_.guests[id].memory);
    }
  }

  bool overloaded(const Site& site, double demand, const DemandHistory& history, Bytes largest) const {
    const HostModel& model = *site.host->model;
    return rules_.overloaded(demand, history, model.capacity(),
                             std::ceil(largest / (model.link / 2) / rules_.interval));
  }

  void shed(const Site& site, Random& random, std::vector<GuestId>& leaving) const {
    std::vector<GuestId> staying = site.host->guests;
    std::vector<GuestId> candidates;
    std::ranges::copy_if(staying, std::back_inserter(candidates),
                         [&](GuestId id) { return cluster_.guests[id].movable; });
    for (double demand = site.host->demand; !candidates.empty();) {
      const GuestId chosen =
          leaving.emplace_back(select_guest(rules_.selection, candidates, cluster_, histories_, random));
      std::erase(candidates, chosen);
      std::erase(staying, chosen);
      demand -= cluster_.guests[chosen].demand(*site.host->model);
      Site rest{site.host};
      count_in(rest, staying);
      if (!overloaded(site, demand, rest.history, rest.largest)) return;
    }
  }

  template <class Test>
  void choose_targets(const Test& test) {
    targets_.clear();
    for (Site& site : sites_) {
      if (test(site) && site.host->memory_limit - site.host->reserved_memory >= smallest_) targets_.push_back(&site);
    }
  }

  std::vector<GuestId> by_falling_demand(std::vector<GuestId> guests) const {
    std::ranges::stable_sort(guests, std::greater(), [&](GuestId id) {
      const Guest& guest = cluster_.guests[id];
      return guest.demand(*cluster_.hosts[guest.host.value_or(0)].model);
    });
    return guests;
  }

  bool would_overload(const Site& site, const Guest& guest, double demand) const {
    if (rules_.overloaded.method == OverloadTest::Method::thr) return overloaded(site, demand, site.history, {});
    return overloaded(site, demand, DemandHistory(site.history) += histories_[guest.id],
                      std::max(site.largest, guest.memory));
  }

  /// To the target whose power rises least above what it draws now. Null when none will do.
  Site* move(const Guest& guest) {
    Site* best = nullptr;
    Placement placement;
    Watts least(std::numeric_limits<double>::infinity());
    for (Site* site : targets_) {
      const HostModel& model = *site->host->model;
      const double before = draft_.demand(site->host->id);
      const double after = before + guest.demand(model);
      if (after > model.capacity() || guest.cpu * guest.mips > model.mips || !draft_.fits(guest, site->host->id))
        continue;
      const Watts rise = model.power_at(after / model.capacity()) - site->power_now;
      if (rise >= least || (before > 0 && would_overload(*site, guest, after))) continue;
      if (std::optional<Placement> found = draft_.place_on(guest, site->host->id, stay_put)) {
        placement = std::move(*found);
        least = rise;
        best = site;
      }
    }
    if (best == nullptr) return nullptr;
    draft_.add(guest, std::move(placement));
    undo_.emplace_back(best, *best);
    count_in(*best, std::span(&guest.id, 1));
    ++best->received;
    return best;
  }

  void try_to_empty(const Site& source) {
    undo_.clear();
    std::vector<GuestId> guests = source.host->guests;
    std::ranges::copy(shed_onto_[&source], std::back_inserter(guests));
    for (const GuestId id : by_falling_demand(std::move(guests))) {
      if (move(cluster_.guests[id]) != nullptr) continue;
      for (; !undo_.empty(); undo_.pop_back()) {
        *undo_.back().first = undo_.back().second;
        draft_.take_back_last();
      }
      return;
    }
  }

  const ConsolidationRules& rules_;
  const ClusterView& cluster_;
  std::span<const DemandHistory> histories_;
  Draft& draft_;
  std::vector<Site> sites_;
  std::vector<Site*> targets_;
  std::vector<std::pair<Site*, Site>> undo_;
  std::unordered_map<const Site*, std::vector<GuestId>> shed_onto_;
  Bytes smallest_{std::numeric_limits<std::uint64_t>::max()};
};

}  // namespace

void consolidate(const ConsolidationRules& rules, const ClusterView& cluster, std::span<const Host> hosts,
                 std::span<const DemandHistory> histories, Random& random, Draft& draft) {
  Turn turn(rules, cluster, hosts, histories, draft);
  turn.relieve_overloaded(random);
  turn.empty_underloaded();
}

}  // namespace iowatt
