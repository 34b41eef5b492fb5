#include <algorithm>
#include <set>

#include "placement/io_aware/planner.h"
#include "placement/io_aware/tail_options.h"
#include "placement/training_options.h"

namespace iowatt {
namespace {

struct IoAwareOptions {
  ForecastOptions forecast;
  Share max_load{0.85};
  Duration payback = 3600_s;
};

/// Bound the time that a turn takes. Hosts that could not be emptied wait, so that others are tried.
constexpr std::size_t most_attempts = 200;
constexpr std::int64_t turns_between_attempts = 5;

/// The least energy that keeps the objectives.
class IoAware final : public Policy {
public:
  IoAware(const IoAwareOptions& options, const PolicyContext& context)
      : options_(options), interval_(context.interval), forecast_(options.forecast, context) {}

  std::optional<Placement> place(const Guest& guest, const ClusterView& cluster) override {
    if (!placer_) placer_.emplace(cluster, forecast_, options_.max_load.value);
    const std::optional<Offer> offer = placer_->best_offer(guest, [](const Host&) { return true; });
    return offer ? std::optional(offer->placement) : std::nullopt;
  }

  std::vector<Action> rebalance(const ClusterView& cluster) override {
    forecast_.observe(cluster);
    retry_at_.resize(cluster.hosts.size());
    Planner planner(cluster, forecast_, options_.max_load.value);
    relieve(cluster, planner);
    save_energy(cluster, planner);
    return planner.draft().moves();
  }

private:
  static bool settled(const Host& host, const ClusterView& cluster, const Planner& planner) {
    return host.state == HostState::on && host.moves == 0 && !host.guests.empty() && !planner.involves(host.id) &&
           std::ranges::all_of(host.guests, [&](GuestId id) { return cluster.guests[id].movable; });
  }

  /// Takes a guest off each host that misses an objective or is overloaded: the one whose move mends most, soonest.
  void relieve(const ClusterView& cluster, Planner& planner) {
    const auto misses = [&](GuestId id) {
      return std::ranges::any_of(cluster.guests[id].volumes,
                                 [&](VolumeId volume) { return cluster.volumes[volume].measured.violating; });
    };
    std::size_t attempts = 0;
    for (const Host& host : cluster.hosts) {
      const bool overloaded = host.load() > 1;
      if (!settled(host, cluster, planner) ||
          (!overloaded && (cluster.now < retry_at_[host.id].relief || std::ranges::none_of(host.guests, misses))))
        continue;
      if (++attempts > most_attempts) return;
      if (!relieve_host(host, cluster, planner))
        retry_at_[host.id].relief = cluster.now + interval_ * turns_between_attempts;
    }
  }

  static bool relieve_host(const Host& host, const ClusterView& cluster, Planner& planner) {
    std::optional<std::tuple<int, bool, Duration>> least;
    std::optional<Action> best;
    for (const GuestId id : host.guests) {
      const Guest& guest = cluster.guests[id];
      const int now = planner.present_price(guest).violators;
      const std::optional<Offer> offer =
          now > 0 ? planner.best_offer(guest, [](const Host&) { return true; }) : std::nullopt;
      if (!offer || offer->price.violators >= now) continue;
      const Planner::Passage passage = planner.passage(guest, offer->placement);
      const bool enough = host.demand - guest.demand(*host.model) <= host.model->capacity();
      const std::tuple rank(offer->price.violators - now - (enough ? 1 : 0), offer->price.boots, passage.time);
      if (passage.violators > 0 || (least && rank >= *least)) continue;
      least = rank;
      best = Action::move(id, offer->placement);
    }
    if (best) planner.plan(cluster.guests[best->guest], best->placement);
    return best.has_value();
  }

  void save_energy(const ClusterView& cluster, Planner& planner) {
    std::vector<const Host*> hosts;
    for (const Host& host : cluster.hosts) {
      if (cluster.now >= retry_at_[host.id].saving && settled(host, cluster, planner)) hosts.push_back(&host);
    }
    // First those that do least for their idle power.
    std::ranges::stable_sort(hosts, {}, [](const Host* host) {
      return std::max(host->reserved_cores / host->core_limit, host->load()) * host->model->capacity() /
             (host->model->power().idle().value + 1);
    });
    emptied_.clear();
    std::size_t failures = 0;
    for (const Host* host : hosts) {
      if (planner.involves(host->id) || empty_host(*host, cluster, planner)) continue;
      for (const DeviceId device : host->devices) {
        if (!planner.involves(host->id)) empty_drive(cluster.devices[device], *host, cluster, planner);
      }
      retry_at_[host->id].saving = cluster.now + interval_ * turns_between_attempts;
      if (++failures == most_attempts) return;
    }
  }

  bool empty_host(const Host& host, const ClusterView& cluster, Planner& planner) {
    Watts saved = host.model->power_at(host.load()) - host.model->off_power;
    for (const DeviceId id : host.devices) {
      const Device& device = cluster.devices[id];
      const auto foreign = [&](VolumeId volume) {
        return cluster.guests[cluster.volumes[volume].guest].host != host.id;
      };
      if (std::ranges::any_of(device.volumes, foreign)) return false;
      saved += device.sheet->sleep_power + forecast_.outlook(device, device.volumes, cluster).power;
    }
    const auto elsewhere = [&](const Host& other) {
      return other.id != host.id && other.running() && other.reserved_cores > 0 && !emptied_.contains(other.id);
    };
    if (!move_all(host.guests, saved, cluster, planner,
                  [&](const Guest& guest) { return planner.best_offer(guest, elsewhere); }))
      return false;
    emptied_.insert(host.id);
    return true;
  }

  void empty_drive(const Device& device, const Host& host, const ClusterView& cluster, Planner& planner) {
    if (device.volumes.empty() || device.sheet->idle_power <= device.sheet->sleep_power) return;
    std::set<GuestId> guests;
    for (const VolumeId id : device.volumes) guests.insert(cluster.volumes[id].guest);
    if (std::ranges::any_of(guests, [&](GuestId id) { return cluster.guests[id].host != host.id; })) return;
    move_all({guests.begin(), guests.end()}, forecast_.outlook(device, device.volumes, cluster).power, cluster, planner,
             [&](const Guest& guest) {
               std::optional<Offer> offer = planner.offer_on(guest, host, device.id);
               // It draws its CPU's power either way.
               if (offer)
                 offer->price.power -=
                     host.model->power_at(host.load()) -
                     host.model->power_at(host.load() - guest.demand(*host.model) / host.model->capacity());
               return offer;
             });
  }

  /// Plans all the moves or none: no objective may suffer, and the power saved must repay them in time.
  template <class Find>
  bool move_all(std::vector<GuestId> guests, Watts saved, const ClusterView& cluster, Planner& planner,
                const Find& find) const {
    std::ranges::stable_sort(guests, std::greater(), [&](GuestId id) {
      return std::pair(cluster.guests[id].cores * cluster.guests[id].cpu, cluster.guests[id].memory);
    });
    Planner::Passage all;
    std::size_t planned = 0;
    for (const GuestId id : guests) {
      const Guest& guest = cluster.guests[id];
      const std::optional<Offer> offer = find(guest);
      if (!offer || (offer->price.violators > 0 &&
                     (offer->price.violators > planner.present_price(guest).violators || !misses_all(guest, cluster))))
        break;
      const Planner::Passage passage = planner.passage(guest, offer->placement);
      if (passage.violators > 0) break;
      all = {all.time + passage.time, all.energy + passage.energy};
      saved -= offer->price.power;
      planner.plan(guest, offer->placement);
      ++planned;
    }
    // What has lasted this long is expected to last as long again.
    const Duration horizon = std::max(options_.payback, cluster.now);
    if (planned == guests.size() && saved > Watts() && saved * (horizon - all.time) > all.energy) return true;
    for (; planned > 0; --planned) planner.take_back_last();
    return false;
  }

  /// Such a guest loses nothing by a place where it will miss them too.
  static bool misses_all(const Guest& guest, const ClusterView& cluster) {
    return std::ranges::all_of(guest.volumes, [&](VolumeId id) {
      return cluster.volumes[id].measured.violating || !cluster.volumes[id].slo->any();
    });
  }

  struct Retry {
    Duration relief;
    Duration saving;
  };

  IoAwareOptions options_;
  Duration interval_;
  Forecast forecast_;
  std::optional<Planner> placer_;  ///< It plans nothing, so it stays true as the cluster changes.
  std::vector<Retry> retry_at_;
  std::set<HostId> emptied_;
};

}  // namespace

std::vector<PolicyKind> io_aware_policies() {
  using F = ForecastOptions;
  static const auto forecast =
      Params<F>()
          .add("headroom", &F::headroom, "Added to each prediction before it is held against an objective",
               between(0, 100))
          .add("burst", &F::burst, "How many times its measured rate a volume that declares none may burst to",
               between(1, 1e6))
          .add("half_life", &F::half_life, "Time in which a measured peak is half forgotten", positive)
          .custom(
              "training", "map", "The `mixes`, `requests` and `seed` of `iowatt profile tails`",
              [](F& options, const Node& node) { options.training = checked_training(node, tail_params()); },
              &tail_params());
  static const auto params = Params<IoAwareOptions>()
                                 .include(&IoAwareOptions::forecast, forecast)
                                 .add("max_load", &IoAwareOptions::max_load,
                                      "Load up to which an overcommitted host is filled", between(0.01, 1))
                                 .add("payback", &IoAwareOptions::payback,
                                      "A move must repay its energy in this time, or in the time run so far", positive);
  return {policy_kind<IoAware>(
      "io-aware", "The least energy that keeps the objectives, by CPU, I/O load and predicted interference", params,
      60_s)};
}

}  // namespace iowatt
