#pragma once

#include <map>

#include "placement/catalog.h"
#include "placement/interference_features.h"

namespace iowatt {

/// The database of workloads seen. A declared one is watched on a test bench when it is first asked for; any other is
/// unknown until it has been traced where it runs.
class Fingerprints {
public:
  /// How many requests a policy should keep for `trace`.
  static constexpr std::size_t traced_requests = 8192;

  /// `length` is how long a workload is watched on an SSD.
  Fingerprints(const PolicyContext& context, Duration length) : context_(context), length_(length) {}

  /// An HDD completes so few requests that it is watched 30 times as long.
  Duration length_on(const Device& device) const {
    return device.sheet->kind == DriveKind::hdd ? length_ * 30 : length_;
  }

  /// Null while the workload is unknown. Valid until the next `trace`.
  const Fingerprint* find(const Volume& volume, const Device& device);
  /// Takes the volume's last requests, or else its measured rates, for what it does from now on.
  void trace(const Volume& volume, const ClusterView& cluster);

private:
  using Key = std::pair<VolumeId, std::uint32_t>;

  PolicyContext context_;
  Duration length_;
  std::map<Key, Fingerprint> prints_;  ///< By volume and kind of drive.
};

}  // namespace iowatt
