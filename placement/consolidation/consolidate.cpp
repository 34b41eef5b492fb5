#include "placement/consolidation/consolidate.h"

#include <algorithm>
#include <cmath>
#include <memory>

namespace iowatt::consolidation {
namespace {

/// What the adaptive tests of overload know of some guests together.
struct Past {
  DemandHistory history;
  Bytes largest;  ///< The memory of the largest.
};

class Consolidation {
public:
  Consolidation(const ConsolidationRules& rules, const ClusterView& cluster, std::span<const Host> hosts,
                std::span<const DemandHistory> histories, Draft& draft)
      : rules_(rules), cluster_(cluster), histories_(histories), draft_(draft) {
    sites_.reserve(hosts.size());
    for (const Host& host : hosts) {
      if (host.state == HostState::failed) continue;
      Site& site = sites_.emplace_back(Site{&host});
      if (std::ranges::find(models_, host.model) == models_.end()) models_.push_back(host.model);
      site.overloaded = !host.guests.empty() && overloaded(site, host.demand, host.guests);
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
    std::vector<std::size_t> unused(models_.size());
    const auto used = [&](DeviceId id) { return cluster_.devices[id].failed || !cluster_.devices[id].volumes.empty(); };
    choose_targets([&](const Site& site) {
      const Host& host = *site.host;
      if (host.reserved_cores > 0 || std::ranges::any_of(host.devices, used)) return !site.overloaded;
      return ++unused[static_cast<std::size_t>(std::ranges::find(models_, host.model) - models_.begin())] <=
             leaving.size();
    });
    sort_by_falling_demand(leaving);
    for (const GuestId id : leaving) move(cluster_.guests[id], "to relieve");
    // A host that took such a guest may still be emptied; the guest then goes straight to its new place.
    for (Site& site : sites_) site.shed_onto = site.received.size();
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
      if (source->received.size() > source->shed_onto) continue;
      std::erase_if(targets_, [&](const Target& target) { return target.site == source; });
      try_to_empty(*source);
    }
  }

private:
  struct Site {
    const Host* host;
    bool overloaded = false;
    std::vector<GuestId> received;  ///< By the moves so far.
    std::size_t shed_onto = 0;      ///< How many of those come from overloaded hosts.
    std::unique_ptr<Past> past;     ///< Of its guests after the moves. Worked out when first needed.
  };
  /// A host that may take guests, and bounds that rule out most guests at a glance.
  struct Target {
    double room = 0;  ///< In MIPS.
    Bytes free_memory;
    Watts power_now;
    Site* site = nullptr;
  };

  Past past_of(std::span<const GuestId> guests, Past past = {}) const {
    for (const GuestId id : guests) {
      past.history += histories_[id];
      past.largest = std::max(past.largest, cluster_.guests[id].memory);
    }
    return past;
  }

  bool by_threshold() const { return rules_.overloaded.method == OverloadTest::Method::thr; }

  /// With these guests beside those of `others`.
  bool overloaded(const Site& site, double demand, std::span<const GuestId> guests,
                  const Past* others = nullptr) const {
    const HostModel& model = *site.host->model;
    if (by_threshold()) return demand > rules_.overloaded.parameter * model.capacity();
    const Past past = past_of(guests, others != nullptr ? *others : Past());
    return rules_.overloaded(demand, past.history, model.capacity(),
                             std::ceil(past.largest / (model.link / 2) / rules_.interval));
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
      if (!overloaded(site, demand, staying)) return;
    }
  }

  template <class Test>
  void choose_targets(const Test& test) {
    targets_.clear();
    for (Site& site : sites_) {
      const Host& host = *site.host;
      if (!test(site) || host.memory_limit - host.reserved_memory < smallest_) continue;
      measure_room(targets_.emplace_back(Target{.power_now = host.model->power_at(host.load()), .site = &site}));
    }
  }

  void measure_room(Target& target) const {
    const Host& host = *target.site->host;
    const double demand = draft_.demand(host.id);
    const double most = by_threshold() && demand > 0 ? std::min(1.0, rules_.overloaded.parameter) : 1;
    target.room = most * host.model->capacity() * (1 + 1e-9) - demand;
    target.free_memory = draft_.free_memory(host.id);
  }

  void sort_by_falling_demand(std::vector<GuestId>& guests) const {
    std::ranges::stable_sort(guests, std::greater(), [&](GuestId id) {
      const Guest& guest = cluster_.guests[id];
      return guest.demand(*cluster_.hosts[guest.host.value_or(0)].model);
    });
  }

  bool would_overload(Site& site, const Guest& guest, double demand) const {
    if (!by_threshold() && !site.past)
      site.past = std::make_unique<Past>(past_of(site.received, past_of(site.host->guests)));
    return overloaded(site, demand, std::span(&guest.id, 1), site.past.get());
  }

  /// To the target whose power rises least above what it draws now. False when none will do.
  bool move(const Guest& guest, const char* purpose) {
    double least_demand = HUGE_VAL;
    for (const HostModel* model : models_) least_demand = std::min(least_demand, guest.demand(*model));
    Target* best = nullptr;
    Placement placement;
    Watts least(HUGE_VAL);
    for (Target& target : targets_) {
      if (target.room < least_demand || target.free_memory < guest.memory) continue;
      const Host& host = *target.site->host;
      const HostModel& model = *host.model;
      const double before = draft_.demand(host.id);
      const double after = before + guest.demand(model);
      if (after > model.capacity() || guest.cpu * guest.mips > model.mips) continue;
      const Watts rise = model.power_at(after / model.capacity()) - target.power_now;
      if (rise >= least || !draft_.fits(guest, host.id) || (before > 0 && would_overload(*target.site, guest, after)))
        continue;
      if (std::optional<Placement> found = draft_.place_on(guest, host.id, stay_put)) {
        placement = std::move(*found);
        least = rise;
        best = &target;
      }
    }
    if (best == nullptr) return false;
    draft_.add(guest, std::move(placement), purpose);
    best->site->received.push_back(guest.id);
    note_change(*undo_.emplace_back(best));
    return true;
  }

  void note_change(Target& target) const {
    target.site->past.reset();
    measure_room(target);
  }

  void try_to_empty(const Site& source) {
    undo_.clear();
    leaving_ = source.host->guests;
    leaving_.insert(leaving_.end(), source.received.begin(), source.received.end());
    sort_by_falling_demand(leaving_);
    for (const GuestId id : leaving_) {
      const Guest& guest = cluster_.guests[id];
      if (move(guest, guest.host == source.host->id ? "to empty" : "to relieve")) continue;
      for (; !undo_.empty(); undo_.pop_back()) {
        draft_.take_back_last();
        undo_.back()->site->received.pop_back();
        note_change(*undo_.back());
      }
      return;
    }
  }

  const ConsolidationRules& rules_;
  const ClusterView& cluster_;
  std::span<const DemandHistory> histories_;
  Draft& draft_;
  std::vector<Site> sites_;
  std::vector<const HostModel*> models_;
  std::vector<Target> targets_;
  std::vector<Target*> undo_;
  std::vector<GuestId> leaving_;
  Bytes smallest_{std::numeric_limits<std::uint64_t>::max()};
};

}  // namespace

void consolidate(const ConsolidationRules& rules, const ClusterView& cluster, std::span<const Host> hosts,
                 std::span<const DemandHistory> histories, Random& random, Draft& draft) {
  Consolidation consolidation(rules, cluster, hosts, histories, draft);
  consolidation.relieve_overloaded(random);
  consolidation.empty_underloaded();
}

}  // namespace iowatt::consolidation
