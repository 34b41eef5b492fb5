#pragma once

#include <unordered_map>

#include "sim/io/fluid/rate_sharing.h"
#include "sim/io/sampling/contention_group.h"
#include "sim/io/sampling/recent_latencies.h"

namespace iowatt::io {

/// Gives the streams of the fluid model their tails. A stream's contention group is its drives and all that uses them,
/// and all contention groups with like drives and a like mix share their samples.
class TailSampler {
public:
  TailSampler(IoModel& io_model, const RateSharing& sharing) : io_model_(io_model), sharing_(sharing) {}

  /// After a sharing: looks again at the streams on the drives that it concerned.
  void update();
  /// For a stream that has done so many requests in a contention group. Null if the samples had none of its kind.
  const Tails* tails_for(ContentionGroup& contention_group, std::size_t kind, double requests);
  double sampled() const { return sampled_; }

  RecentLatencies recent;

private:
  /// A stream that lies within the drives, or what one that lies partly elsewhere asks of one of them.
  struct Tenant {
    std::uint64_t signature = 0;
    const Flow* flow = nullptr;
    std::optional<std::uint32_t> use;
    IoRates rates;
    double rate = 0;  ///< That it really has.
    Cap cap;
    bool measured = false;
    bool drawn = false;  ///< Its own workload cannot give the requests that reach the drives.
  };

  void survey(const Flow& flow);
  Tenant whole_tenant(const Flow& flow) const;
  Tenant partial_tenant(const Flow& flow, std::uint32_t use) const;
  std::uint64_t signature_of_hardware(const Layout& layout);
  bool cores_matter(Site host) const;
  std::shared_ptr<ContentionGroup> build(const Flow& flow, std::uint64_t seed);
  const std::shared_ptr<const DriveModel>& model_now(DriveIndex drive);
  Layout on_bench(Layout layout, std::map<const StripeTable*, std::shared_ptr<const StripeTable>>& tables) const;
  DriveIndex place_of(DriveIndex drive) const;

  IoModel& io_model_;
  const RateSharing& sharing_;
  std::unordered_map<std::uint64_t, std::shared_ptr<ContentionGroup>> known_;
  std::unordered_map<std::uint64_t, std::uint64_t> table_hashes_;  ///< By edition.
  std::map<std::pair<const DriveModel*, std::string>, std::shared_ptr<const DriveModel>> worn_models_;
  std::unordered_map<const void*, std::uint64_t> numbers_;  ///< For workloads and models, whose addresses vary by run.
  std::vector<DriveIndex> drives_;                          ///< Of the survey under way, sorted.
  std::vector<Tenant> tenants_;
  std::uint64_t updates_ = 0;
  std::uint64_t surveys_ = 0;
  double served_ = 0;
  double sampled_ = 0;
};

}  // namespace iowatt::io
