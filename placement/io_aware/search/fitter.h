#pragma once

#include <span>

#include "placement/io_aware/cost/migration_cost.h"
#include "placement/io_aware/search/fleet.h"

namespace iowatt::io_aware {

/// Puts one member of a plan where it raises the price least.
class Fitter {
public:
  Fitter(const ClusterView& cluster, const Prices& prices, const Forecast& forecast, Plan& plan, const Fleet& fleet,
         MigrationCosts& migration_costs)
      : cluster_(cluster),
        prices_(prices),
        forecast_(forecast),
        plan_(plan),
        fleet_(fleet),
        migration_costs_(migration_costs) {}

  /// On one of `hosts`; false if none has room. A host is opened with a view to `to_come` guests like it, itself
  /// included. With `random`, it overlooks some places, and values room on drives at random.
  bool put_among(MemberId id, std::span<const HostId> hosts, double to_come, Random* random = nullptr);
  /// Likewise, among hosts from the whole fleet.
  bool put_anywhere(MemberId id, double to_come);

  /// The price of leaving a member without a place.
  double absence(const Member& member) const;
  /// How long it can wait for its host and keep its SLOs.
  Duration patience(const Guest& guest) const;

  /// Grows with the work that it has done, by about 1 for each microsecond.
  std::uint64_t effort() const { return offers_ / 2; }

private:
  struct Offer {
    Spot spot;
    double price = HUGE_VAL;
    double migration_cost = 0;
    double rank = HUGE_VAL;  ///< The price, with what a host costs to open shared among the guests to come.
  };

  bool has_room(const Member& member, const Host& host) const;
  bool has_room(const Member& member, std::size_t piece, const Device& device) const;
  double price_of_piece(const Member& member, std::size_t piece, const Device& device);
  double choose_devices(const Member& member, Spot& spot, std::span<const HostId> hosts, Random* random);
  double price_of_load(const Host& host, const HostLoad& demand) const;
  double price_of_wait(const Member& member, const Spot& spot) const;
  double shared_opening(const Host& host, const HostLoad& demand, double to_come) const;

  const ClusterView& cluster_;
  const Prices& prices_;
  const Forecast& forecast_;
  Plan& plan_;
  const Fleet& fleet_;
  MigrationCosts& migration_costs_;
  std::uint64_t offers_ = 0;
};

}  // namespace iowatt::io_aware
