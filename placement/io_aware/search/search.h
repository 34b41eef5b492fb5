#pragma once

#include "placement/io_aware/search/fitter.h"

namespace iowatt::io_aware {

/// Improves a plan by ruin and recreation: it lifts some guests from a few hosts, puts them back one at a time where
/// each is cheapest, and keeps the result if the whole is cheaper. Moves, swaps, emptied hosts and a change to another
/// kind of host are all cases of that.
class Search {
public:
  Search(const ClusterView& cluster, const Prices& prices, Predictor& predictor, Plan& plan, const Fleet& fleet,
         Fitter& fitter, MigrationCosts& migration_costs, Random random)
      : cluster_(cluster),
        prices_(prices),
        predictor_(predictor),
        plan_(plan),
        fleet_(fleet),
        fitter_(fitter),
        migration_costs_(migration_costs),
        random_(random) {}

  /// Finds places for members that arrive together, and moves no other. The order of `batch` has no effect.
  /// `later` guests are expected after them.
  void place_together(std::vector<MemberId> batch, double later);
  /// Plans moves of guests that run. Returns whether it found any.
  bool regroup();

private:
  /// One try.
  struct Step {
    struct Lifted {
      MemberId id;
      std::optional<Spot> at;
      double migration_cost;
    };

    std::vector<Lifted> lifted;
    std::vector<HostId> hosts;  ///< To put them on.
    std::vector<HostId> pinned;
    HostId first = 0;        ///< The host that it started from,
    double trouble = 0;      ///< the price of that host's faults before,
    bool of_drives = false;  ///< and whether most of that was for its storage.
  };
  /// A search ends after so many steps that gain nothing, or at so much effort. Neither depends on a clock.
  struct Budget {
    std::size_t idle_steps;
    std::uint64_t effort;
  };

  bool run(Budget budget);
  bool try_step();
  Step ruin();
  void lift_from(HostId host, double share, Step& step);
  bool recreate(Step& step);
  void undo(const Step& step);
  void explain(const Step& step, double gain);

  bool is_free(const Member& member) const;
  double size_of(const Member& member) const;
  double trouble(HostId host) const;
  HostId any_host() { return hosts_[random_.below(hosts_.size())]; }
  HostId emptiest_of(int draws);
  void survey();

  const ClusterView& cluster_;
  const Prices& prices_;
  Predictor& predictor_;
  Plan& plan_;
  const Fleet& fleet_;
  Fitter& fitter_;
  MigrationCosts& migration_costs_;
  Random random_;
  std::vector<MemberId> batch_;     ///< Empty while it plans moves.
  std::vector<MemberId> unplaced_;  ///< Those of the batch that have no place.
  std::vector<HostId> hosts_;       ///< That have members which it may lift.
  std::vector<HostId> troubled_;
};

}  // namespace iowatt::io_aware
