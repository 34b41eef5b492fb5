#pragma once

#include <map>
#include <span>

#include "placement/catalog.h"
#include "placement/io_aware/contention.h"
#include "placement/training.h"

namespace iowatt {

struct ForecastOptions {
  Share headroom{0.5};
  double burst = 10;
  Duration half_life = 3600_s;
  Node training = Node::map();
};

/// What io-aware expects of volumes: their rates, and how near their objectives are to failing.
class Forecast {
public:
  Forecast(ForecastOptions options, PolicyContext context)
      : options_(std::move(options)), context_(std::move(context)) {}

  /// At each turn: follows the measured rates, and grows wary where an objective failed that was expected to hold.
  void observe(const ClusterView& cluster);

  struct Outlook {
    int violators = 0;
    double strain = 0;  ///< Grows smoothly as objectives come near, and past.
    double load = 0;
    Watts power;  ///< Above the device's sleep power.
  };
  /// Of these volumes together on the device, and maybe a copy that runs beside them.
  Outlook outlook(const Device& device, std::span<const VolumeId> volumes, const ClusterView& cluster,
                  const IoRates* copy = nullptr);

private:
  struct Known {
    std::optional<IoRates> peak;
    std::map<std::uint32_t, double> caution;  ///< By drive model.
  };

  Tenant tenant(const Volume& volume, const Device& device) const;
  /// The worst of its objectives' predicted value over their limit, with headroom and caution: 1 is a miss.
  double risk(const Volume& volume, const Tenant& tenant, const Contention& all, const Device& device);
  double throughput_risk(const Objectives& slo, const Tenant& tenant, const Contention& all, const Device& device);
  double predicted_s(const char* target, const Tenant& tenant, const Contention& all, const Device& device);
  void follow_rates(const Volume& volume, double decay);
  void learn_from_misses(const Device& device, const ClusterView& cluster);

  ForecastOptions options_;
  PolicyContext context_;
  std::map<std::pair<std::uint32_t, std::string_view>, BoundModel> models_;
  std::vector<Known> known_;
  std::vector<Duration> disturbed_;  ///< When each device last had a move under way.
  std::vector<Tenant> tenants_;
};

}  // namespace iowatt
