#pragma once

#include <unordered_map>

#include "sim/io/fluid/sampler.h"
#include "sim/io/sampling/contention_group.h"

namespace iowatt::io {

/// Gives the streams of the fluid model their tails. A stream's contention group is its drives and all that uses them,
/// and all contention groups with like drives and a like mix share their samples.
class TailSampler final : public Sampler {
public:
  TailSampler(Hardware& hardware, const RateSharing& sharing) : hardware_(hardware), sharing_(sharing) {}

  void update(Duration now) override;
  double sampled_requests() const override { return budget_.sampled; }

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

  /// Finds the contention group of a flow, and gives all the streams in it their samples.
  void survey(const Flow& flow, Duration now);
  Tenant whole_tenant(const Flow& flow) const;
  Tenant partial_tenant(const Flow& flow, std::uint32_t use) const;
  std::uint64_t signature_of_hardware(const Layout& layout);
  bool cores_matter(Site host) const;
  std::shared_ptr<ContentionGroup> build(const Flow& flow, std::uint64_t seed);
  const std::shared_ptr<const DriveModel>& model_now(DriveIndex drive);
  Layout on_bench(Layout layout, std::map<const StripeTable*, std::shared_ptr<const StripeTable>>& tables) const;
  DriveIndex place_of(DriveIndex drive) const;

  Hardware& hardware_;
  const RateSharing& sharing_;
  std::unordered_map<std::uint64_t, std::shared_ptr<LatencySamples>> known_;
  std::unordered_map<std::uint64_t, std::uint64_t> table_hashes_;  ///< By edition.
  std::map<std::pair<const DriveModel*, std::string>, std::shared_ptr<const DriveModel>> worn_models_;
  std::unordered_map<const void*, std::uint64_t> numbers_;  ///< For workloads and models, whose addresses vary by run.
  std::vector<DriveIndex> drives_;                          ///< Of the survey under way, sorted.
  std::vector<Tenant> tenants_;
  std::uint64_t updates_ = 0;
  std::uint64_t surveys_ = 0;
  SamplingBudget budget_;
};

}  // namespace iowatt::io
