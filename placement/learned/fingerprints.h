#pragma once

#include <unordered_map>

#include "placement/catalog.h"
#include "placement/learned/interference_features.h"

namespace iowatt::learned {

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
  static std::uint64_t key_of(const Volume& volume, std::uint32_t model) {
    return std::uint64_t{model} << 32 | volume.id;
  }

  PolicyContext context_;
  Duration length_;
  std::unordered_map<std::uint64_t, Fingerprint> prints_;
};

}  // namespace iowatt::learned
