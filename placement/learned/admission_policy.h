#pragma once

#include <map>
#include <set>

#include "placement/learned/fingerprints.h"

namespace iowatt::learned {

struct AdmissionOptions {
  Share loss{0.05};
  Duration length = 2_s;
  Duration staging = 10_s;
};

const Params<AdmissionOptions>& admission_params();

/// Algorithm 1 of Jaliminche et al.: a volume goes to the first drive in use on which it and every tenant would keep
/// their SLOs, and otherwise to an empty one. An unknown workload has a drive to itself until it has been traced.
class AdmissionPolicy : public Policy {
public:
  AdmissionPolicy(const AdmissionOptions& options, const PolicyContext& context);

  std::optional<Placement> place(const Guest& guest, const ClusterView& cluster) override;
  std::vector<Action> rebalance(const ClusterView& cluster) override;
  std::size_t recent_requests() const override { return Fingerprints::traced_requests; }

protected:
  /// Whether a workload would keep `slo` on the device among `others`.
  virtual bool keeps(const Objectives& slo, const Fingerprint& own, const Neighbours& others, const Device& device) = 0;

  /// Its own, or the default loss when it has none.
  const Objectives& objectives_of(const Volume& volume) const { return volume.slo->any() ? *volume.slo : default_slo_; }
  /// The known workloads on the device but for `own`.
  Neighbours neighbours_of(const Volume& own, std::span<const VolumeId> tenants, const Device& device,
                           const ClusterView& cluster);
  /// Has the next `rebalance` find the volume another drive.
  void evict(const Volume& volume) { unsettled_[volume.guest].evicted.insert(volume.id); }

  Fingerprints fingerprints_;

private:
  /// How far a search may go. Each takes in those before it.
  enum class Reach : std::uint8_t { shared, fit_and_empty, empty };
  struct Unsettled {
    Duration watched;
    std::set<VolumeId> evicted;
  };

  std::vector<VolumeId> tenants_of(const Device& device, const Guest& guest, const Placement& partial,
                                   const ClusterView& cluster) const;
  bool admits(const Device& device, std::span<const VolumeId> tenants, const ClusterView& cluster);
  bool accepts(const Volume& volume, const Device& device, std::vector<VolumeId> tenants, Reach reach,
               const ClusterView& cluster);
  std::optional<Placement> try_host(const Guest& guest, const Host& host, Reach reach, const ClusterView& cluster);
  std::optional<Placement> search(const Guest& guest, Reach furthest, const ClusterView& cluster);
  bool is_known(const Guest& guest, const ClusterView& cluster);
  bool settle(const Guest& guest, Unsettled& state, const ClusterView& cluster, std::vector<Action>& actions);
  bool may_stay(const Guest& guest, const ClusterView& cluster);

  Duration staging_;
  Objectives default_slo_;
  std::map<GuestId, Unsettled> unsettled_;
  std::multimap<DeviceId, VolumeId> promised_;  ///< Migrations of this interval, which the view does not show yet.
  std::set<VolumeId> leaving_;
  std::map<HostId, Host> filling_;  ///< The hosts that those moves go to, with what they reserve.
};

}  // namespace iowatt::learned
