#pragma once

#include "placement/io_aware/search/reserve.h"
#include "placement/io_aware/search/search.h"

namespace iowatt::io_aware {

struct IoAwareOptions {
  ForecastOptions forecast;
  PredictorOptions prediction;
  Share max_load{0.95};
  Duration payback = 3600_s;
};

/// The parts of io-aware, for one run. It keeps the plan true to the cluster, and answers from it.
class Optimiser {
public:
  Optimiser(const IoAwareOptions& options, const PolicyContext& context, const ClusterView& cluster)
      : options_(options), context_(context), cluster_(cluster) {}

  void plan_batch(std::span<const GuestId> batch);
  std::optional<Placement> place(const Guest& guest, std::string& reason);
  std::vector<Action> after_arrivals();
  std::vector<Action> rebalance();

private:
  void follow_cluster();
  void begin_arrivals(std::span<const GuestId> guests);
  MemberId enrol(const Guest& guest);
  bool is_lasting(const Guest& guest) const { return prices_.is_lasting(forecast_.lifetime(guest)); }
  bool squeeze_in(MemberId id);
  std::string reason_for(MemberId id, std::size_t companions);
  void learn();
  void learn_from_device(const Device& device);

  const IoAwareOptions& options_;
  const PolicyContext& context_;
  const ClusterView& cluster_;
  Forecast forecast_{options_.forecast, context_};
  ArrivalForecast arrivals_;
  Predictor predictor_{options_.prediction, context_};
  Prices prices_{cluster_, predictor_, context_.rules, options_.max_load, options_.payback};
  Plan plan_{cluster_, prices_};
  Fleet fleet_{cluster_, plan_};
  MigrationCosts migration_costs_{cluster_, forecast_, predictor_, prices_, context_.window};
  Fitter fitter_{cluster_, prices_, forecast_, plan_, fleet_, migration_costs_};
  Search search_{cluster_, prices_, predictor_,       plan_,
                 fleet_,   fitter_, migration_costs_, context_.random.fork("search")};
  Reserve reserve_{cluster_, prices_, forecast_, arrivals_, plan_, fleet_, fitter_};

  std::optional<std::uint64_t> revision_;  ///< Of the view that the plan is true to.
  std::size_t guests_met_ = 0;
  std::size_t arrivals_since_renewal_ = 0;
  std::map<GuestId, MemberId> batch_;  ///< Planned, and not yet asked for.
  std::size_t batch_size_ = 0;
  /// A search that finds nothing is followed by ever more intervals without one, until something changes.
  int intervals_to_rest_ = 0;
  int last_rest_ = 0;
};

}  // namespace iowatt::io_aware
